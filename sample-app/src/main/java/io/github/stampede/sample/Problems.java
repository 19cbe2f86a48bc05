package io.github.stampede.sample;

import static java.util.stream.Collectors.joining;

import io.github.stampede.StampedeOverloadException;
import java.util.stream.Stream;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.ProblemDetail;
import org.springframework.http.ResponseEntity;
import org.springframework.validation.method.ParameterValidationResult;
import org.springframework.web.bind.MethodArgumentNotValidException;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.RestControllerAdvice;
import org.springframework.web.context.request.WebRequest;
import org.springframework.web.method.annotation.HandlerMethodValidationException;
import org.springframework.web.servlet.mvc.method.annotation.ResponseEntityExceptionHandler;

/** Tells an HTTP client what went wrong. */
@RestControllerAdvice
class Problems extends ResponseEntityExceptionHandler {

  /** Too many callers wait for one load, or have waited too long, and there is no stale value. */
  @ExceptionHandler(StampedeOverloadException.class)
  ResponseEntity<ProblemDetail> overloaded() {
    return ResponseEntity.status(HttpStatus.SERVICE_UNAVAILABLE)
        .header(HttpHeaders.RETRY_AFTER, "1")
        .body(
            ProblemDetail.forStatusAndDetail(
                HttpStatus.SERVICE_UNAVAILABLE, "The database is busy. Try again."));
  }

  @Override
  protected ResponseEntity<Object> handleMethodArgumentNotValid(
      MethodArgumentNotValidException invalid,
      HttpHeaders headers,
      HttpStatusCode status,
      WebRequest request) {
    return refuse(
        status,
        invalid.getFieldErrors().stream()
            .map(error -> error.getField() + " " + error.getDefaultMessage()));
  }

  @Override
  protected ResponseEntity<Object> handleHandlerMethodValidationException(
      HandlerMethodValidationException invalid,
      HttpHeaders headers,
      HttpStatusCode status,
      WebRequest request) {
    return refuse(
        status, invalid.getParameterValidationResults().stream().flatMap(Problems::describe));
  }

  private static Stream<String> describe(ParameterValidationResult result) {
    String parameter = result.getMethodParameter().getParameterName();
    return result.getResolvableErrors().stream()
        .map(error -> parameter + " " + error.getDefaultMessage());
  }

  private static ResponseEntity<Object> refuse(HttpStatusCode status, Stream<String> faults) {
    String detail = faults.distinct().sorted().collect(joining("; "));
    return ResponseEntity.status(status).body(ProblemDetail.forStatusAndDetail(status, detail));
  }
}
