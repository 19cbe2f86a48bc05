package io.github.stampede.internal.store;

import java.util.Optional;

/** The tag whose eviction tells the fleet that a cache which stores its own values was cleared. */
public final class DelegateClearTag {
  /** No application would start a tag so. */
  private static final String PREFIX = "\0cache ";

  private DelegateClearTag() {}

  public static String of(String cache) {
    return PREFIX + cache;
  }

  /** The cache that a tag stands for, if it is such a tag. */
  public static Optional<String> cacheOf(String tag) {
    return tag.startsWith(PREFIX) ? Optional.of(tag.substring(PREFIX.length())) : Optional.empty();
  }
}
