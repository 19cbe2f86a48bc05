package io.github.stampede.internal.core;

import java.util.Collection;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Says something about a record, such as that it has all the tags of some kind. It is stored as a
 * tag whose token is fixed, so a reader that asks for it misses a record without it, as for any
 * tag. Nothing evicts it, and it has no key in the store.
 */
public enum TagMark {
  /** Those of the rows that the value was read from. */
  DATABASE("database"),
  /** Those that depend on the value. */
  RESULT("result"),
  /** A method's {@code ttlFrom} has seen the value. */
  TTL_FROM("ttl"),
  /** The value was expired on request, and is only for a load that fails. */
  EXPIRED("expired"),
  /** Followed by a number: the time of a {@link ValueExpiry}. */
  EXPIRY("expiry "),
  /** Followed by a number: a time-to-idle that was computed for this key, in milliseconds. */
  IDLE("idle ");

  public static final long TOKEN = 0;

  private static final String PREFIX = "\0has ";

  private final String tag;

  TagMark(String kind) {
    this.tag = PREFIX + kind;
  }

  public static boolean is(String tag) {
    return tag.startsWith(PREFIX);
  }

  /**
   * A mark's token. The first release finds zero for every mark, so it uses a marked record. It
   * would serve an expired one while it revalidates, so that mark's token makes it look evicted.
   */
  public static long tokenOf(String mark) {
    return mark.startsWith(EXPIRED.tag) ? 1 : TOKEN;
  }

  /** Whether it is among the tags of that key's record. */
  public boolean isIn(Collection<String> tags, Key key) {
    return tags.contains(on(key));
  }

  /** The tags of a key, and this mark. */
  public List<String> addTo(List<String> tags, Key key) {
    return tags.isEmpty()
        ? List.of(on(key))
        : Stream.concat(tags.stream(), Stream.of(on(key))).toList();
  }

  /** The tag that stands for it in that key's record. */
  public String on(Key key) {
    return onRouteOf(key, tag);
  }

  public String on(Key key, long number) {
    return onRouteOf(key, tag + number);
  }

  /** The tag among these that is this mark with a number, if there is one. */
  public @Nullable String findIn(Collection<String> tags) {
    for (String candidate : tags) {
      if (candidate.startsWith(tag)) {
        return candidate;
      }
    }
    return null;
  }

  /** The number of a tag that {@link #findIn} gave; empty if it cannot be read. */
  public OptionalLong numberOf(String mark) {
    try {
      return OptionalLong.of(Long.parseLong(RouteScope.strip(mark).substring(tag.length())));
    } catch (NumberFormatException unreadable) {
      return OptionalLong.empty();
    }
  }

  private static String onRouteOf(Key key, String mark) {
    return RouteScope.of(mark, RouteScope.routeOf(key.cache()));
  }
}
