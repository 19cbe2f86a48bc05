package io.github.stampede.internal.redis.connection;

/** The client gave a command up. */
public record NoReply(Reason reason, Throwable cause) {
  public enum Reason {
    /** A connection could not be opened. */
    UNREACHABLE,
    /** The client is reconnecting. */
    NOT_SENT,
    /** The connection ended, and the command may have run. */
    LOST
  }
}
