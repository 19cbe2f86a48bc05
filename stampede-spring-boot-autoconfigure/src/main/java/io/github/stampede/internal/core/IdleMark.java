package io.github.stampede.internal.core;

import java.time.Duration;
import java.util.Collection;
import java.util.OptionalLong;

/**
 * The {@linkplain TagMark mark} of a record whose time-to-idle was computed for its key, as a
 * {@code RedisCacheConfiguration} can ask.
 */
public final class IdleMark {

  private IdleMark() {}

  public static String of(Duration timeToIdle, Key key) {
    return TagMark.IDLE.on(key, timeToIdle.toMillis());
  }

  /** The time-to-idle that is among a record's tags; zero if there is none. */
  public static Duration in(Collection<String> tags) {
    String mark = TagMark.IDLE.findIn(tags);
    OptionalLong millis = mark == null ? OptionalLong.empty() : TagMark.IDLE.numberOf(mark);
    return millis.isEmpty()
        ? Duration.ZERO
        : Duration.ofMillis(Math.max(1, Math.min(Policy.LONGEST.toMillis(), millis.getAsLong())));
  }
}
