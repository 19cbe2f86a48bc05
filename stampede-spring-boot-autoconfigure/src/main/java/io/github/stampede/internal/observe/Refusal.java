package io.github.stampede.internal.observe;

import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;

/** A request that the endpoint cannot carry out. Its message repeats nothing of the request. */
final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final int status;

  private Refusal(int status, String message) {
    super(message, null, false, false);
    this.status = status;
  }

  static Refusal badRequest(String message) {
    return new Refusal(WebEndpointResponse.STATUS_BAD_REQUEST, message);
  }

  static Refusal notFound(String message) {
    return new Refusal(WebEndpointResponse.STATUS_NOT_FOUND, message);
  }

  static Refusal unavailable(String message) {
    return new Refusal(WebEndpointResponse.STATUS_SERVICE_UNAVAILABLE, message);
  }

  String reason() {
    return String.valueOf(getMessage());
  }

  int status() {
    return status;
  }
}
