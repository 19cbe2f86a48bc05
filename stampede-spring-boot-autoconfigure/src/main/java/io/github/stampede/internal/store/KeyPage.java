package io.github.stampede.internal.store;

import io.github.stampede.internal.core.Key;
import java.nio.ByteBuffer;
import java.util.Iterator;
import java.util.List;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Some of a cache's keys, as the texts that an operator gives to name them.
 *
 * @param keys about {@link #SIZE}. There may be none although more pages follow.
 * @param next the cursor of the next page; null on the last
 */
public record KeyPage(List<String> keys, @Nullable String next) {
  public static final int SIZE = 100;
  public static final String UNKNOWN_CURSOR =
      "'cursor' is not the 'next' of an earlier page, or Redis's primaries have changed since. Start again without it.";

  /**
   * A page of keys that are held in the process. They are ordered by hash, so a cursor shows no key
   * and stays good while keys come and go.
   *
   * @throws IllegalArgumentException if no page gave that cursor
   */
  public static KeyPage of(Iterator<String> all, @Nullable String cursor) {
    if (!takes(cursor)) {
      throw new IllegalArgumentException(UNKNOWN_CURSOR);
    }
    long from = cursor == null ? 0 : Long.parseLong(cursor, 16);
    TreeMap<Long, String> lowest = new TreeMap<>();
    all.forEachRemaining(
        text -> {
          long hash = ByteBuffer.wrap(Key.sha256(text)).getLong() >>> 1;
          if (hash >= from && lowest.put(hash, text) == null && lowest.size() > SIZE + 1) {
            lowest.pollLastEntry();
          }
        });
    String next = lowest.size() > SIZE ? "%016x".formatted(lowest.pollLastEntry().getKey()) : null;
    return new KeyPage(List.copyOf(lowest.values()), next);
  }

  /** Whether {@link #of} takes that cursor. */
  public static boolean takes(@Nullable String cursor) {
    return cursor == null || cursor.matches("[0-7][0-9a-f]{15}");
  }
}
