package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.TypedKey;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What one entry depends on, beside the tags that its reader named.
 *
 * @param asOf the load's own data reflects every write before this
 * @param older the tags that came with nested values which are older than the load
 * @param olderAsOf those values reflect every eviction before this
 * @param refusal why the value may be neither stored nor shared, if so
 */
public record LearntTags(
    List<String> tags, long asOf, List<String> older, long olderAsOf, @Nullable String refusal) {

  /** The value reflects every eviction before this. */
  public long earliest() {
    return Clock.earlier(olderAsOf, asOf);
  }

  /** These tags and the reader's. */
  public Set<String> with(TypedKey typedKey) {
    return Stream.concat(typedKey.tags().stream(), tags.stream())
        .collect(Collectors.toUnmodifiableSet());
  }
}
