package io.github.stampede.sample.demo;

import org.springframework.dao.DataAccessException;

/** Tells all the callers who share a failed query why the cache could not stand in for it. */
final class FailedQueryException extends RuntimeException {
  private final Failure failure;

  FailedQueryException(Failure failure, DataAccessException cause) {
    super(cause);
    this.failure = failure;
  }

  Failure failure() {
    return failure;
  }
}
