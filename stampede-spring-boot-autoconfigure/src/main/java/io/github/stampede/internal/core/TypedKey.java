package io.github.stampede.internal.core;

import java.util.Collection;
import java.util.List;

/**
 * What a caller asks for: an entry, read as one type, under some tags. Callers share reads and
 * flights when their typed keys are equal.
 */
public record TypedKey(Key key, Codec codec, List<String> tags) {
  public TypedKey(Key key, Codec codec) {
    this(key, codec, List.of());
  }

  public TypedKey withTags(Collection<String> other) {
    return new TypedKey(key, codec, other.stream().sorted().toList());
  }
}
