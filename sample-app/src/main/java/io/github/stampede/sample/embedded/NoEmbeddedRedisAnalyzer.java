package io.github.stampede.sample.embedded;

import org.springframework.boot.diagnostics.AbstractFailureAnalyzer;
import org.springframework.boot.diagnostics.FailureAnalysis;

/** Shows the remedy in place of a stack trace. */
final class NoEmbeddedRedisAnalyzer extends AbstractFailureAnalyzer<NoEmbeddedRedisException> {
  private static final String REMEDY =
      """
      The embedded Redis runs on Linux and macOS. On Windows, run the same command in WSL.
      Or start a Redis yourself, for example with
          docker run --rm -p 127.0.0.1:6379:6379 redis:7
      then set the environment variable SPRING_DATA_REDIS_HOST to localhost and start the app again.
      """;

  @Override
  protected FailureAnalysis analyze(Throwable rootFailure, NoEmbeddedRedisException cause) {
    return new FailureAnalysis(cause.getMessage(), REMEDY, cause);
  }
}
