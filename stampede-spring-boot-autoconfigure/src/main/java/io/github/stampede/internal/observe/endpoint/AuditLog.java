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

  void write(
      @Nullable Principal caller, String action, RequestParameters selection, String outcome) {
    StringJoiner line = new StringJoiner(", ");
    line.add("action " + action);
    if (selection.cacheName() != null) {
      line.add("cache " + quote(selection.cacheName()));
    }
    if (selection.keyText() != null) {
      line.add("key " + quote(view.key(selection.key())));
    }
    if (selection.keyPrefixText() != null) {
      Key start = new Key(selection.cache().name(), selection.keyPrefixText());
      line.add("key prefix " + quote(view.key(start)));
    }
    if (selection.tagText() != null) {
      line.add("tag " + quote(view.tag(selection.tag())));
    }
    if (selection.tenant() != null) {
      line.add("tenant " + quote(selection.tenant()));
    }
    if (selection.prefix() != null) {
      line.add("prefix " + quote(selection.prefix()));
    }
    if (caller != null) {
      line.add("user " + quote(String.valueOf(caller.getName())));
    }
    log.info("Endpoint {}: {}", line, outcome);
  }

  static String quote(String text) {
    return '"' + UNSAFE.matcher(text).replaceAll(found -> escape(found.group())) + '"';
  }

  private static String escape(String units) {
    return Matcher.quoteReplacement(
        units.chars().mapToObj("\\u%04x"::formatted).collect(Collectors.joining()));
  }
}
