package io.github.stampede.internal.engine;

import org.jspecify.annotations.Nullable;

/** What the origin gave for one subject. */
public sealed interface Loaded {
  @Nullable Object value();

  /** A value to store and share. */
  record Value(@Nullable Object value) implements Loaded {}

  /** A value that {@code unless} keeps out of the cache. */
  record Vetoed(@Nullable Object value) implements Loaded {}
}
