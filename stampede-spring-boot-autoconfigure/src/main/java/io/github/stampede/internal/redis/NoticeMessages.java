package io.github.stampede.internal.redis;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.RouteScope;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.WaiterHint;
import java.util.Arrays;
import java.util.Optional;

/** Notices as they are published: a kind, a space, and what the notice concerns. */
final class NoticeMessages {
  private NoticeMessages() {}

  static byte[] encode(Notice notice) {
    return text(notice).getBytes(UTF_8);
  }

  /** The notice that {@link #encode} turns into exactly these bytes, if there is one. */
  static Optional<Notice> parse(byte[] message) {
    String text = new String(message, UTF_8);
    int space = text.indexOf(' ');
    String about = text.substring(space + 1);
    Optional<Notice> notice =
        switch (space < 0 ? text : text.substring(0, space)) {
          case "settled" -> key(about).map(key -> new Notice.Settled(key, WaiterHint.LEASE));
          case "each-node" -> key(about).map(key -> new Notice.Settled(key, WaiterHint.EACH_NODE));
          case "each-caller" ->
              key(about).map(key -> new Notice.Settled(key, WaiterHint.EACH_CALLER));
          case "evicted" -> key(about).map(Notice.Evicted::new);
          case "cleared" -> unescape(Escaping.NAME, about).map(Notice.Cleared::new);
          case "tag" -> unescape(Escaping.TEXT, about).map(Notice.TagEvicted::new);
          case "permit" -> unescape(Escaping.NAME, about).map(Notice.PermitFreed::new);
          case "switched" -> Optional.of(new Notice.Switched());
          default -> Optional.empty();
        };
    return notice.filter(parsed -> Arrays.equals(encode(parsed), message));
  }

  private static String text(Notice notice) {
    if (notice instanceof Notice.Settled settled) {
      String kind =
          switch (settled.advice()) {
            case LEASE -> "settled ";
            case EACH_NODE -> "each-node ";
            case EACH_CALLER -> "each-caller ";
          };
      return kind + text(settled.key());
    } else if (notice instanceof Notice.Evicted evicted) {
      return "evicted " + text(evicted.key());
    } else if (notice instanceof Notice.Cleared cleared) {
      return "cleared " + Escaping.NAME.escape(RouteScope.strip(cleared.cache()));
    } else if (notice instanceof Notice.TagEvicted evicted) {
      return "tag " + Escaping.TEXT.escape(RouteScope.strip(evicted.tag()));
    } else if (notice instanceof Notice.PermitFreed freed) {
      return "permit " + Escaping.NAME.escape(freed.cache());
    } else if (notice instanceof Notice.Switched) {
      return "switched";
    }
    throw new IllegalArgumentException(notice + " is never published");
  }

  private static String text(Key key) {
    return Escaping.NAME.escape(RouteScope.strip(key.cache()))
        + ':'
        + Escaping.TEXT.escape(key.text());
  }

  private static Optional<Key> key(String about) {
    int colon = about.indexOf(':');
    if (colon < 0) {
      return Optional.empty();
    }
    return unescape(Escaping.NAME, about.substring(0, colon))
        .flatMap(
            cache ->
                unescape(Escaping.TEXT, about.substring(colon + 1))
                    .map(text -> new Key(cache, text)));
  }

  private static Optional<String> unescape(Escaping escaping, String escaped) {
    return Optional.ofNullable(escaping.unescape(escaped));
  }
}
