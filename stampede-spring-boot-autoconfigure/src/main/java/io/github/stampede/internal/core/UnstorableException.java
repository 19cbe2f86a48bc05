package io.github.stampede.internal.core;

/** A value cannot be stored faithfully. The message names its type and the remedy. */
public final class UnstorableException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final Class<?> type;

  public UnstorableException(Class<?> type, String message) {
    super(message, null, false, false);
    this.type = type;
  }

  /** The class at fault, which may lie deep inside the value. */
  public Class<?> type() {
    return type;
  }
}
