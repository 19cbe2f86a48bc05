package io.github.stampede.sample.embedded;

/** The embedded server cannot run on this machine. */
final class NoEmbeddedRedisException extends RuntimeException {
  NoEmbeddedRedisException(RuntimeException cause) {
    super("The embedded Redis could not start. " + cause.getMessage(), cause);
  }
}
