package io.github.stampede.internal.core;

/** A payload is not for this reader, which makes it a miss. */
public final class UnreadableException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  public UnreadableException(String message) {
    super(message, null, false, false);
  }
}
