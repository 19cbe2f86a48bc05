package io.github.stampede.internal.observe;

import org.springframework.boot.WebApplicationType;

class WebFluxEndpointTest extends EndpointContract {
  @Override
  WebApplicationType type() {
    return WebApplicationType.REACTIVE;
  }
}
