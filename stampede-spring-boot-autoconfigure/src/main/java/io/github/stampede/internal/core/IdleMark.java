package io.github.stampede.internal.core;

import java.time.Duration;
import java.util.Collection;

/**
 * The {@linkplain TagMark mark} of a record whose time-to-idle was computed for its key, as a
 * {@code RedisCacheConfiguration} can ask.
 */
public final class IdleMark {
  private static final String PREFIX = TagMark.PREFIX + "idle ";

  private IdleMark() {}

  public static String of(Duration timeToIdle, Key key) {
    return RouteScope.of(PREFIX + timeToIdle.toMillis(), RouteScope.routeOf(key.cache()));
  }

  /** The time-to-idle that is among a record's tags; zero if there is none. */
  public static Duration in(Collection<String> tags) {
    for (String tag : tags) {
      if (tag.startsWith(PREFIX)) {
        return parse(RouteScope.strip(tag).substring(PREFIX.length()));
      }
    }
    return Duration.ZERO;
  }

  private static Duration parse(String millis) {
    try {
      return Duration.ofMillis(
          Math.max(1, Math.min(Policy.LONGEST.toMillis(), Long.parseLong(millis))));
    } catch (NumberFormatException unknownTime) {
      return Duration.ZERO;
    }
  }
}
