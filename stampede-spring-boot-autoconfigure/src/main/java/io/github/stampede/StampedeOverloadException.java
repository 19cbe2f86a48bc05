package io.github.stampede;

/**
 * Thrown to a caller that may not wait any longer for a load, and for which there is no stale
 * value. The limits are {@code max-wait} and {@code max-waiters}. A web application would answer
 * 503.
 */
public final class StampedeOverloadException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /**
   * Creates the exception.
   *
   * @param message which cache and limit it concerns, and what to change
   */
  public StampedeOverloadException(String message) {
    super(message);
  }
}
