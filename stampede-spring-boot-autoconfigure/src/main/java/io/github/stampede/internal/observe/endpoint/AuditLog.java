package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.core.Key;
import java.security.Principal;
import java.util.StringJoiner;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.actuate.endpoint.SecurityContext;

/** Writes one line for each action that an operator sent to Redis, and each value that one saw. */
public final class AuditLog {
  private static final Logger log = LoggerFactory.getLogger(AuditLog.class);

  /** What could end a line or a quotation, or steer a terminal. */
  private static final Pattern UNSAFE =
      Pattern.compile("[\"\\\\\\p{Cc}\\p{Cf}\\p{Cs}\\p{Zl}\\p{Zp}]");

  private final KeyPrivacy.View view;

  AuditLog(KeyPrivacy privacy) {
    this.view = privacy.viewOfLog();
  }

  void write(SecurityContext caller, String action, RequestParameters request, String outcome) {
    StringJoiner line = new StringJoiner(", ").add("action " + action);
    if (request.cacheName() != null) {
      line.add("cache " + quote(request.cacheName()));
    }
    if (request.keyText() != null) {
      line.add("key " + quote(view.key(request.key())));
    }
    if (request.keyPrefixText() != null) {
      Key start = new Key(request.cache().name(), request.keyPrefixText());
      line.add("key prefix " + quote(view.key(start)));
    }
    if (request.tagText() != null) {
      line.add("tag " + quote(view.tag(request.tag())));
    }
    if (request.tenant() != null) {
      line.add("tenant " + quote(request.tenant()));
    }
    if (request.prefix() != null) {
      line.add("prefix " + quote(request.prefix()));
    }
    write(caller, line.toString(), outcome);
  }

  /** For an action that names only a cache. */
  static void writeForCache(
      SecurityContext caller, @Nullable String action, String cache, String outcome) {
    write(caller, "action %s, cache %s".formatted(action, quote(cache)), outcome);
  }

  private static void write(SecurityContext caller, String what, String outcome) {
    Principal user = caller.getPrincipal();
    String byWhom = user == null ? "" : ", user " + quote(String.valueOf(user.getName()));
    log.info("Endpoint {}{}: {}", what, byWhom, outcome);
  }

  private static String quote(String text) {
    return '"' + UNSAFE.matcher(text).replaceAll(found -> escape(found.group())) + '"';
  }

  private static String escape(String units) {
    return Matcher.quoteReplacement(
        units.chars().mapToObj("\\u%04x"::formatted).collect(Collectors.joining()));
  }
}
