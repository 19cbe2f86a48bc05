package io.github.stampede.internal.core;

/**
 * Marks the name of a cache or a tag with its route: the Redis database that a routing connection
 * factory gave the caller. The mark keeps tenants apart inside this node, and never reaches Redis.
 */
public final class RouteScope {
  /** The route of a thread with no tenant, and of every call if the factory does not route. */
  public static final String DEFAULT = "";

  /** The route of callers whose Redis could not be identified. They may be different tenants. */
  public static final String UNKNOWN = "?";

  /** No cache name holds the separator, and no tag or tenant holds half of a surrogate pair. */
  private static final String MARK =
      TenantScope.of("", String.valueOf(Character.MIN_LOW_SURROGATE));

  private RouteScope() {}

  public static String of(String name, String route) {
    return route.isEmpty() ? name : name + MARK + route;
  }

  public static String routeOf(String marked) {
    int mark = marked.lastIndexOf(MARK);
    return mark < 0 ? DEFAULT : marked.substring(mark + MARK.length());
  }

  public static boolean isUnknown(String marked) {
    return marked.endsWith(UNKNOWN) && routeOf(marked).equals(UNKNOWN);
  }

  /** The name that all nodes use. */
  public static String strip(String marked) {
    int mark = marked.lastIndexOf(MARK);
    return mark < 0 ? marked : marked.substring(0, mark);
  }
}
