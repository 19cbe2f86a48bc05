package io.github.stampede.internal.codec;

import io.github.stampede.internal.core.UnstorableException;
import org.jspecify.annotations.Nullable;

/**
 * Why a part of a value cannot be written or read. It gathers the path to that part as it unwinds.
 */
sealed class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;
  private static final int MAX_PATH = 200;

  private final @Nullable Class<?> type;
  private final String reason;
  private String path = "";

  /** The reason is one or two sentences: the cause, then the remedy. */
  Refusal(@Nullable Class<?> type, String reason) {
    super(reason, null, false, false);
    this.type = type;
    this.reason = reason;
  }

  static Refusal of(Class<?> type, String predicate) {
    return new Refusal(type, type.getTypeName() + " " + predicate);
  }

  static Refusal misfit(Class<?> type, DeclaredType declared) {
    return of(
        type,
        "does not fit the declared type " + declared + ". Declare the type that is really there.");
  }

  static Refusal tooLarge(int maxSize) {
    return new Refusal(
        null,
        "It takes more than " + maxSize + " bytes. Cache less, or raise stampede.max-value-size.");
  }

  static Refusal tooDeep() {
    return new Refusal(
        null,
        "It is nested more than " + JsonFormat.MAX_DEPTH + " deep. Hold long chains in a list.");
  }

  static Refusal tangled() {
    return new Refusal(
        null,
        "It has a cycle that returns to a record or an immutable collection, or that leaves a"
            + " serialized object. Refer back by id instead.");
  }

  static Refusal failed(Throwable cause) {
    return new Refusal(
        null, "Copying it failed with " + cause + ". Return plain data, such as a record.");
  }

  String reason() {
    return reason;
  }

  /** Notes that the refused part lies inside {@code step}, such as {@code .name} or {@code [3]}. */
  Refusal within(String step) {
    if (path.length() < MAX_PATH) {
      path = step + path;
    } else if (!path.startsWith("...")) {
      path = "..." + path;
    }
    return this;
  }

  UnstorableException toUnstorable(Class<?> root) {
    String where = path.isEmpty() ? "" : " because of value" + path;
    return new UnstorableException(
        type == null ? root : type,
        "A " + root.getTypeName() + " cannot be stored" + where + ": " + reason);
  }

  /** A class that is neither declared at its position nor trusted. */
  static final class Untrusted extends Refusal {
    private static final long serialVersionUID = 1;

    Untrusted(@Nullable Class<?> type, String name) {
      super(
          type,
          name
              + " is neither the declared type nor trusted. Add its package to stampede.trusted-packages.");
    }
  }
}
