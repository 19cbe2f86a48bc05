package io.github.stampede.internal.spring.cache;

/** A key with no stable form, which cannot name an entry. */
public final class RefusedKeyException extends IllegalArgumentException {
  private static final long serialVersionUID = 1L;

  public RefusedKeyException(String message, Throwable cause) {
    super(message, cause);
  }
}
