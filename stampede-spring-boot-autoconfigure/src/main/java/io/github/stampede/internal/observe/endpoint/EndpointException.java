package io.github.stampede.internal.observe.endpoint;

import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;

/**
 * A request that the endpoint cannot carry out. Its message repeats nothing of the request.
 * Actuator's own exception always answers 400, which fails {@code EndpointContract}.
 */
final class EndpointException extends RuntimeException {
  private static final long serialVersionUID = 1L;
  private static final int FORBIDDEN = 403;
  private static final int METHOD_NOT_ALLOWED = 405;

  private final int status;

  private EndpointException(int status, String message) {
    super(message, null, false, false);
    this.status = status;
  }

  static EndpointException badRequest(String message) {
    return new EndpointException(WebEndpointResponse.STATUS_BAD_REQUEST, message);
  }

  static EndpointException forbidden(String message) {
    return new EndpointException(FORBIDDEN, message);
  }

  static EndpointException notFound(String message) {
    return new EndpointException(WebEndpointResponse.STATUS_NOT_FOUND, message);
  }

  static EndpointException notAllowed(String message) {
    return new EndpointException(METHOD_NOT_ALLOWED, message);
  }

  static EndpointException unavailable(String message) {
    return new EndpointException(WebEndpointResponse.STATUS_SERVICE_UNAVAILABLE, message);
  }

  String reason() {
    return String.valueOf(getMessage());
  }

  int status() {
    return status;
  }
}
