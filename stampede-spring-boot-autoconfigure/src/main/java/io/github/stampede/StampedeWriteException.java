package io.github.stampede;

import org.jspecify.annotations.Nullable;

/**
 * Thrown when a cache with a {@link StampedeWriter} cannot accept a put, or cannot finish a flush.
 * No {@code CacheErrorHandler} is asked, since ignoring it would lose data. A web application would
 * answer 503.
 *
 * <p>A put that Redis did not answer may have been accepted all the same. It cannot replace a put
 * that is made after this was thrown, so it is safe to put again.
 */
public final class StampedeWriteException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /**
   * Creates the exception.
   *
   * @param message which cache it concerns, what happened, and what to do
   */
  public StampedeWriteException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
