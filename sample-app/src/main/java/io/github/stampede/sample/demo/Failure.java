package io.github.stampede.sample.demo;

import io.github.stampede.StampedeOverloadException;
import org.springframework.dao.DataAccessException;
import org.springframework.jdbc.CannotGetJdbcConnectionException;

/** Why a call failed. The page shows the reason after a count, as in "40 failed: ...". */
enum Failure {
  NOTHING_CACHED("the query failed, and the cache had no value to serve instead."),
  NO_STALE_VALUE(
      "the query failed, and there was no stale value to serve. Expiring the key removes stale values too."),
  REDIS_UNREACHABLE(
      "the query failed while Redis was out of reach. Stale values are kept in Redis, so none could be served."),
  NO_CONNECTION("no database connection became free in time."),
  OVERLOAD("too many callers waited for one query, or waited too long."),
  QUEUE_FULL("refused, because the queue for a thread was full."),
  UNFINISHED("still waiting " + Run.LAST_CALLS.toSeconds() + " s after the load ended."),
  UNEXPECTED("an unexpected error. The app's log has the first one.");

  private final String reason;

  Failure(String reason) {
    this.reason = reason;
  }

  static Failure of(RuntimeException exception) {
    if (exception instanceof FailedQueryException explained) {
      return explained.failure();
    }
    if (exception instanceof StampedeOverloadException) {
      return OVERLOAD;
    }
    if (exception instanceof CannotGetJdbcConnectionException) {
      return NO_CONNECTION;
    }
    return exception instanceof DataAccessException ? NOTHING_CACHED : UNEXPECTED;
  }

  String reason() {
    return reason;
  }
}
