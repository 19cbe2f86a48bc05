package io.github.stampede.internal.observe;

import org.springframework.boot.WebApplicationType;

class MvcEndpointTest extends EndpointContract {
  @Override
  WebApplicationType type() {
    return WebApplicationType.SERVLET;
  }
}
