package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.TypedKey;

/** Sees each value that the origin gives, before it is validated or stored. */
@FunctionalInterface
public interface LoadListener {
  LoadListener NONE = (typedKey, result, cause, origin) -> {};

  /**
   * Runs on the thread that will encode the value, and must not change it. What it throws fails the
   * call.
   *
   * @param origin what loaded the value, which a listener may {@linkplain Origin#detach detach} to
   *     load again
   */
  void loaded(TypedKey typedKey, Loaded result, LoadCause cause, Origin origin);
}
