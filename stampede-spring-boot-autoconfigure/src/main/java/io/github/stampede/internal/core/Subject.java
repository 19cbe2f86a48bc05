package io.github.stampede.internal.core;

import java.util.List;

/**
 * What a caller asks for: an entry, read as one type, under some tags. Callers share reads and
 * flights when their subjects are equal.
 */
public record Subject(Key key, Codec codec, List<String> tags) {
  public Subject(Key key, Codec codec) {
    this(key, codec, List.of());
  }
}
