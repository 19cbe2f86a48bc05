package io.github.stampede.internal.store;

import java.time.Duration;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/** The store did not acknowledge a command. It may have run, and it may yet run. */
public final class StoreException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private enum Kind {
    UNSUPPORTED,
    CONNECTION_LOST,
    OTHER
  }

  private final Kind kind;
  private final Duration retryAfter;

  public StoreException(String message, @Nullable Throwable cause) {
    this(message, cause, Kind.OTHER);
  }

  private StoreException(String message, @Nullable Throwable cause, Kind kind) {
    this(message, cause, kind, Duration.ZERO);
  }

  private StoreException(
      String message, @Nullable Throwable cause, Kind kind, Duration retryAfter) {
    // Made once per call during an outage, and never on the thread whose stack would matter.
    super(message, cause, false, false);
    this.kind = kind;
    this.retryAfter = retryAfter;
  }

  /** The same failure, for a write that it would do harm to repeat sooner. */
  public StoreException notToRetryFor(Duration pause) {
    return new StoreException(String.valueOf(getMessage()), getCause(), kind, pause);
  }

  /** How long the write's sender should wait before it tries again. */
  public Duration retryAfter() {
    return retryAfter;
  }

  /** For what this Redis cannot do at all, so that no replay will make up for it. */
  public static StoreException unsupported(String message) {
    return new StoreException(message, null, Kind.UNSUPPORTED);
  }

  public boolean isUnsupported() {
    return kind == Kind.UNSUPPORTED;
  }

  /** For a command whose connection closed after it was sent. */
  public static StoreException connectionLost(String primary) {
    return new StoreException(
        "The connection to Redis at " + primary + " was lost", null, Kind.CONNECTION_LOST);
  }

  public boolean isConnectionLost() {
    return kind == Kind.CONNECTION_LOST;
  }

  /** For a command that was not sent, because the breaker is open. */
  public static StoreException notAnswering() {
    return new StoreException("Redis is not answering", null);
  }

  /** The store's exception behind the failure of a future. */
  public static StoreException from(Throwable failure) {
    Throwable cause =
        failure instanceof CompletionException && failure.getCause() != null
            ? failure.getCause()
            : failure;
    return cause instanceof StoreException known
        ? known
        : new StoreException("A cache command failed: " + cause, cause);
  }
}
