package io.github.stampede.sample.demo;

import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;

/** Refuses a request that makes no sense at this moment, with status 409. */
final class ConflictException extends ResponseStatusException {
  ConflictException(String reason) {
    super(HttpStatus.CONFLICT, reason);
  }

  static ConflictException noRun() {
    return new ConflictException("Start a run first.");
  }
}
