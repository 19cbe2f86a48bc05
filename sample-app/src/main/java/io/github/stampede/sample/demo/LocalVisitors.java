package io.github.stampede.sample.demo;

import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Locale;
import java.util.Set;
import org.springframework.boot.autoconfigure.condition.ConditionalOnProperty;
import org.springframework.stereotype.Component;
import org.springframework.web.filter.OncePerRequestFilter;

/**
 * Keeps other web sites out. Binding to loopback is not enough for that: a site can point a name of
 * its own at 127.0.0.1, and the visitor's browser then takes this app for part of that site.
 */
@Component
@ConditionalOnProperty(name = "server.address", havingValue = "127.0.0.1")
class LocalVisitors extends OncePerRequestFilter {
  private static final Set<String> NAMES = Set.of("localhost", "127.0.0.1", "[::1]");

  @Override
  protected void doFilterInternal(
      HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws ServletException, IOException {
    if (!NAMES.contains(request.getServerName().toLowerCase(Locale.ROOT))) {
      response.setStatus(HttpServletResponse.SC_FORBIDDEN);
      response.setContentType("text/plain");
      response.getWriter().println("Call this app as localhost or 127.0.0.1.");
      return;
    }
    response.setHeader("Content-Security-Policy", "default-src 'self'; frame-ancestors 'none'");
    chain.doFilter(request, response);
  }
}
