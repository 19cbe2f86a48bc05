package io.github.stampede.internal.spring;

/** A key with no stable form, which cannot name an entry. */
final class RefusedKeyException extends IllegalArgumentException {
  private static final long serialVersionUID = 1L;

  RefusedKeyException(String message, Throwable cause) {
    super(message, cause);
  }
}
