package io.github.stampede.testbed;

/** Redis answered with an error. The message is the server's own. */
public final class ErrorReplyException extends RuntimeException {
  private static final long serialVersionUID = 1L;

  ErrorReplyException(String reply) {
    super(reply);
  }
}
