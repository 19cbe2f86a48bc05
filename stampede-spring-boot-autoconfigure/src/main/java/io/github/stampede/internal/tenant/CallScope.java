package io.github.stampede.internal.tenant;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.RouteScope;
import io.github.stampede.internal.core.TenantScope;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Whose entries one call reads and writes. Each part is appended to a name, and is empty for a call
 * that has no tenant.
 *
 * @param ofCaches follows the name of a cache
 * @param ofTags follows a tag. Tags span caches, so it leaves out the key prefix of any one cache.
 * @param alsoEvicted the other scopes that may hold this caller's entries
 * @param tenant just as the resolver gave it, for work that is later done on the call's behalf
 */
public record CallScope(
    String ofCaches, String ofTags, List<CallScope> alsoEvicted, @Nullable String tenant) {
  /** The scope of a call with no tenant. */
  public static final CallScope NONE = new CallScope("", "", List.of());

  /**
   * The scope of a call for which a resolver gives no tenant. Its names are the plain ones, except
   * that a tag with the separator in it gets one more at its end, so that it cannot pass for a
   * tenant's.
   */
  static final CallScope UNRESOLVED = new CallScope("", TenantScope.of("", ""), List.of());

  /** A scope that no resolver named. */
  public CallScope(String ofCaches, String ofTags, List<CallScope> alsoEvicted) {
    this(ofCaches, ofTags, alsoEvicted, null);
  }

  /** This scope on a route, with evictions that also reach some other routes. */
  CallScope on(String route, List<String> otherRoutes) {
    List<CallScope> others = new ArrayList<>();
    alsoEvicted.forEach(scope -> others.add(scope.aloneOn(route)));
    for (String other : otherRoutes) {
      others.add(aloneOn(other));
      alsoEvicted.forEach(scope -> others.add(scope.aloneOn(other)));
    }
    return new CallScope(
        RouteScope.of(ofCaches, route), RouteScope.of(ofTags, route), others, tenant);
  }

  private CallScope aloneOn(String route) {
    return new CallScope(RouteScope.of(ofCaches, route), RouteScope.of(ofTags, route), List.of());
  }

  public String cache(String name) {
    return name.concat(ofCaches);
  }

  /** The tags of an entry. */
  public List<String> tags(List<String> tags) {
    return ofTags.isEmpty() ? tags : tags.stream().map(this::tag).toList();
  }

  private String tag(String tag) {
    return RouteScope.strip(ofTags).equals(UNRESOLVED.ofTags) && TenantScope.tenantOf(tag) == null
        ? RouteScope.of(tag, RouteScope.routeOf(ofTags))
        : tag + ofTags;
  }

  /** The tags under every name that their eviction must reach. */
  public List<String> tagsToEvict(List<String> tags) {
    return Stream.concat(Stream.of(this), alsoEvicted.stream())
        .flatMap(scope -> scope.tags(tags).stream())
        .distinct()
        .toList();
  }

  /** The other names of a cache that a clear must reach. */
  public List<String> otherCaches(String name) {
    return alsoEvicted.stream().map(scope -> scope.cache(name)).toList();
  }

  /** The other names of a key that an eviction or a put must reach. */
  public List<Key> otherKeys(Key key) {
    return otherCaches(TenantScope.nameOf(key.cache())).stream()
        .map(cache -> new Key(cache, key.text()))
        .toList();
  }
}
