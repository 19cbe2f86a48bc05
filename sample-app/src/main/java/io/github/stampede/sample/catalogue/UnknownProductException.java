package io.github.stampede.sample.catalogue;

import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;

/** Answers 404. */
final class UnknownProductException extends ResponseStatusException {
  UnknownProductException(long id) {
    super(HttpStatus.NOT_FOUND, "There is no product " + id + ".");
  }
}
