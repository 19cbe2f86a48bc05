package io.github.stampede.internal.store;

import java.time.Duration;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/** The store did not acknowledge a command. It may have run, and it may yet run. */
public final class StoreException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final boolean unsupported;
  private final Duration retryAfter;

  public StoreException(String message, @Nullable Throwable cause) {
    this(message, cause, false, Duration.ZERO);
  }

  private StoreException(
      String message, @Nullable Throwable cause, boolean unsupported, Duration retryAfter) {
    // Made once per call during an outage, and never on the thread whose stack would matter.
    super(message, cause, false, false);
    this.unsupported = unsupported;
    this.retryAfter = retryAfter;
  }

  /** The same failure, for a write that it would do harm to repeat sooner. */
  public StoreException notToRetryFor(Duration pause) {
    return new StoreException(String.valueOf(getMessage()), getCause(), unsupported, pause);
  }

  /** How long the write's sender should wait before it tries again. */
  public Duration retryAfter() {
    return retryAfter;
  }

  /** For what this Redis cannot do at all, so that no replay will make up for it. */
  public static StoreException unsupported(String message) {
    return new StoreException(message, null, true, Duration.ZERO);
  }

  public boolean isUnsupported() {
    return unsupported;
  }

  /** For a command whose connection closed after it was sent. */
  public static StoreException connectionLost(String primary) {
    return new StoreException("The connection to Redis at " + primary + " was lost", null);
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
