package io.github.stampede;

import org.jspecify.annotations.Nullable;

/**
 * Thrown when a cache's validator rejects a loaded value and no earlier value is within {@code
 * stale-if-error}.
 */
public final class StampedeRejectedValueException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  /**
   * Creates the exception.
   *
   * @param message which cache it concerns, and what to change
   * @param cause what the validator threw, if it did
   */
  public StampedeRejectedValueException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
