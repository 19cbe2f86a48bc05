package io.github.stampede.internal.codec.type;

import io.github.stampede.internal.core.UnstorableException;
import org.jspecify.annotations.Nullable;

/**
 * Why a part of a value cannot be written or read. It gathers the path to that part as it unwinds.
 */
public sealed class EncodingException extends RuntimeException {
  private static final long serialVersionUID = 1;
  private static final int MAX_PATH = 200;

  private final @Nullable Class<?> type;
  private final String reason;
  private String path = "";

  /** The reason is one or two sentences: the cause, then the remedy. */
  public EncodingException(@Nullable Class<?> type, String reason) {
    super(reason, null, false, false);
    this.type = type;
    this.reason = reason;
  }

  public static EncodingException of(Class<?> type, String predicate) {
    return new EncodingException(type, type.getTypeName() + " " + predicate);
  }

  public static EncodingException wrongType(Class<?> type, DeclaredType declared) {
    return of(
        type,
        "does not fit the declared type " + declared + ". Declare the type that is really there.");
  }

  public static EncodingException tooLarge(int maxSize) {
    return new EncodingException(
        null,
        "It takes more than " + maxSize + " bytes. Cache less, or raise stampede.max-value-size.");
  }

  public static EncodingException tooDeep() {
    return new EncodingException(
        null,
        "It is nested more than "
            + BodySerializer.MAX_DEPTH
            + " deep. Hold long chains in a list.");
  }

  public static EncodingException unsupportedCycle() {
    return new EncodingException(
        null,
        "It has a cycle that returns to a record or an immutable collection, or that leaves a"
            + " serialized object. Refer back by id instead.");
  }

  public static EncodingException failed(Throwable cause) {
    return new EncodingException(
        null, "Copying it failed with " + cause + ". Return plain data, such as a record.");
  }

  public String reason() {
    return reason;
  }

  /** Notes that the refused part lies inside {@code step}, such as {@code .name} or {@code [3]}. */
  public EncodingException within(String step) {
    if (path.length() < MAX_PATH) {
      path = step + path;
    } else if (!path.startsWith("...")) {
      path = "..." + path;
    }
    return this;
  }

  public UnstorableException toUnstorable(Class<?> root) {
    String where = path.isEmpty() ? "" : " because of value" + path;
    return new UnstorableException(
        type == null ? root : type,
        "A " + root.getTypeName() + " cannot be stored" + where + ": " + reason);
  }

  /** A class that is neither declared at its position nor trusted. */
  public static final class Untrusted extends EncodingException {
    private static final long serialVersionUID = 1;

    Untrusted(@Nullable Class<?> type, String name) {
      super(
          type,
          name
              + " is neither the declared type nor trusted. Add its package to stampede.trusted-packages.");
    }
  }
}
