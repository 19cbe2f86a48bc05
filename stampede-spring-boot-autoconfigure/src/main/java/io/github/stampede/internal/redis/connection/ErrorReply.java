package io.github.stampede.internal.redis.connection;

import io.github.stampede.internal.store.StoreException;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.core.NestedExceptionUtils;

/** Redis's refusal of a command. */
public record ErrorReply(String message) {
  private static final Pattern CODE =
      Pattern.compile("(ERR|OOM|@user_script:|ASK|MOVED|BUSY|[A-Z]{6,}) .*", Pattern.DOTALL);

  /** What a refusal means for the cache. */
  enum Kind {
    REDIRECTED,
    TRY_AGAIN,
    NO_SCRIPT,
    WRONG_TYPE,
    FULL,
    CREDENTIALS,
    FORBIDDEN,
    READ_ONLY,
    /** The server can serve nobody for now. */
    UNAVAILABLE,
    OTHER
  }

  /** The refusal that a client has wrapped in an exception, if that is what it is. */
  public static @Nullable ErrorReply within(Throwable failure) {
    ErrorReply deepest = null;
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      String message = wordsOfRedis(cause);
      if (message != null && CODE.matcher(message).matches()) {
        deepest = new ErrorReply(message);
      }
    }
    return deepest;
  }

  /** The message that names a failure's fault: Redis's own, or else the innermost. */
  public static String reasonOf(Throwable failure) {
    ErrorReply refusal = within(failure);
    if (refusal != null) {
      return refusal.message();
    }
    Throwable root = NestedExceptionUtils.getMostSpecificCause(failure);
    return root instanceof StoreException ? String.valueOf(root.getMessage()) : root.toString();
  }

  /**
   * Redisson drops the code of one error, and appends the command with its cached values to all.
   */
  private static @Nullable String wordsOfRedis(Throwable failure) {
    String message = failure.getMessage();
    if (message == null) {
      return null;
    }
    int appended = message.indexOf(". channel: ");
    String words = appended < 0 ? message : message.substring(0, appended);
    return failure.getClass().getName().equals("org.redisson.client.RedisOutOfMemoryException")
        ? "OOM " + words
        : words;
  }

  Kind kind() {
    // Redis 6 puts its own words before the error of a command inside a script.
    int inner = message.contains("@user_script:") ? message.indexOf(": -") : -1;
    String code = message.substring(inner < 0 ? 0 : inner + 3).split(" ", 2)[0];
    return switch (code) {
      case "MOVED", "ASK" -> Kind.REDIRECTED;
      case "TRYAGAIN" -> Kind.TRY_AGAIN;
      case "NOSCRIPT" -> Kind.NO_SCRIPT;
      case "WRONGTYPE" -> Kind.WRONG_TYPE;
      case "OOM" -> Kind.FULL;
      case "NOAUTH", "WRONGPASS" -> Kind.CREDENTIALS;
      case "NOPERM" -> Kind.FORBIDDEN;
      case "READONLY" -> Kind.READ_ONLY;
      case "LOADING", "BUSY", "MASTERDOWN", "MISCONF", "NOREPLICAS" -> Kind.UNAVAILABLE;
      case "CLUSTERDOWN" -> message.contains("not served") ? Kind.OTHER : Kind.UNAVAILABLE;
      default -> kindByWords();
    };
  }

  private Kind kindByWords() {
    if (message.contains("ACL failure") || message.contains("The user executing the script")) {
      return Kind.FORBIDDEN;
    }
    if (message.contains("non local key")) {
      // A script emptied a key of a slot that is being moved, and then used it.
      return Kind.TRY_AGAIN;
    }
    return message.startsWith("ERR AUTH") ? Kind.CREDENTIALS : Kind.OTHER;
  }

  /** Whether the same command may well succeed in a moment. */
  boolean passesSoon() {
    return kind() == Kind.UNAVAILABLE || kind() == Kind.TRY_AGAIN;
  }

  /** Whether a command failed because its slot is being moved. */
  public static boolean isMigration(Throwable failure) {
    ErrorReply refusal = within(failure);
    return refusal != null
        && (refusal.kind() == Kind.TRY_AGAIN || refusal.kind() == Kind.REDIRECTED);
  }

  StoreException toException() {
    return new StoreException(message, null);
  }
}
