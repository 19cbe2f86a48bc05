package io.github.stampede.jdbc.internal.capture;

import io.github.stampede.internal.dependency.Dependencies;
import org.slf4j.LoggerFactory;

/** What a persistence library keeps in memory for the current thread. */
public interface SessionState {
  /** Adds to a load whatever it could have been given from there. Called at each of its reads. */
  void addTo(Dependencies load);

  /** Whether it holds changes that its next query would write first. */
  boolean hasUnflushedChanges();

  /** A session could not be inspected, which must not fail the application's query. */
  static void failed(Dependencies load, Throwable cause) {
    LoggerFactory.getLogger(SessionState.class).debug("A session could not be inspected", cause);
    load.doNotStore(
        "Its session could not be inspected (%s). The debug log of %s has the cause."
            .formatted(cause.getClass().getName(), SessionState.class.getName()));
  }
}
