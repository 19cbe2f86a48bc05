package io.github.stampede.internal.engine.read;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.github.stampede.internal.core.Key;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The tags that each key's entry had when this node last saw it, beside those that its reader
 * named. A read asks for their tokens together with the entry. A wrong hint only costs a round
 * trip.
 */
public final class TagHints {
  private static final long MOST_BYTES = 16L << 20;

  /** Null until there is a hint, so that caches without such tags pay nothing. */
  private volatile @Nullable Cache<Key, List<String>> hints;

  public List<String> of(Key key) {
    Cache<Key, List<String>> known = hints;
    List<String> tags = known == null ? null : known.getIfPresent(key);
    return tags == null ? List.of() : tags;
  }

  public void note(Key key, List<String> tags) {
    if (of(key).equals(tags)) {
      return;
    }
    if (tags.isEmpty()) {
      started().invalidate(key);
    } else {
      started().put(key, tags);
    }
  }

  private synchronized Cache<Key, List<String>> started() {
    Cache<Key, List<String>> known = hints;
    if (known == null) {
      known =
          Caffeine.newBuilder()
              .executor(Runnable::run)
              .maximumWeight(MOST_BYTES)
              .weigher(TagHints::bytesOf)
              .build();
      hints = known;
    }
    return known;
  }

  private static int bytesOf(Key key, List<String> tags) {
    return 250
        + 2 * key.text().length()
        + tags.stream().mapToInt(tag -> 50 + 2 * tag.length()).sum();
  }
}
