package io.github.stampede.internal.store;

/**
 * The tag that stands for a cache which is cleared without a sweep. Each of its records carries the
 * tag, and one that does not counts as absent.
 */
public final class ClearTag {
  /** No application would start a tag so. */
  private static final String PREFIX = "\0clear ";

  private ClearTag() {}

  /** The tenant and the route come last in the cache's name, as they do in a tag. */
  public static String of(String scopedCache) {
    return PREFIX + scopedCache;
  }

  public static boolean is(String tag) {
    return tag.startsWith(PREFIX);
  }
}
