package io.github.stampede.internal.observe.endpoint;

import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;

/** A request that the endpoint cannot carry out. Its message repeats nothing of the request. */
final class BadRequestException extends RuntimeException {
  private static final long serialVersionUID = 1L;
  private static final int FORBIDDEN = 403;
  private static final int METHOD_NOT_ALLOWED = 405;

  private final int status;

  private BadRequestException(int status, String message) {
    super(message, null, false, false);
    this.status = status;
  }

  static BadRequestException badRequest(String message) {
    return new BadRequestException(WebEndpointResponse.STATUS_BAD_REQUEST, message);
  }

  static BadRequestException forbidden(String message) {
    return new BadRequestException(FORBIDDEN, message);
  }

  static BadRequestException notFound(String message) {
    return new BadRequestException(WebEndpointResponse.STATUS_NOT_FOUND, message);
  }

  static BadRequestException notAllowed(String message) {
    return new BadRequestException(METHOD_NOT_ALLOWED, message);
  }

  static BadRequestException unavailable(String message) {
    return new BadRequestException(WebEndpointResponse.STATUS_SERVICE_UNAVAILABLE, message);
  }

  String reason() {
    return String.valueOf(getMessage());
  }

  int status() {
    return status;
  }
}
