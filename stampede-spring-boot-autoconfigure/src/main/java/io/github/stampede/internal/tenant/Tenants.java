package io.github.stampede.internal.tenant;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import io.github.stampede.StampedeTenantResolver;
import io.github.stampede.internal.core.RouteScope;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.store.Router;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.BeanFactory;

/** Gives each call of one manager its {@link CallScope}, and checks it on other threads. */
public final class Tenants {
  private static final Logger log = LoggerFactory.getLogger(Tenants.class);

  private final @Nullable StampedeTenantResolver resolver;
  private final RedisCacheFunctions functions;
  private final @Nullable Router router;
  private final boolean inUse;
  private final Set<String> warned = ConcurrentHashMap.newKeySet();

  /** By scoped cache name, whether a worker sees that scope. */
  private final Cache<String, Boolean> carried =
      Caffeine.newBuilder()
          .maximumSize(10_000)
          .expireAfterWrite(Duration.ofMinutes(1))
          .executor(Runnable::run)
          .build();

  /**
   * Finds the application's resolver.
   *
   * @param beans null for a manager outside any application context
   */
  public Tenants(@Nullable BeanFactory beans, RedisCacheFunctions functions) {
    this(ResolverBean.in(beans), functions, null);
  }

  private Tenants(
      @Nullable StampedeTenantResolver resolver,
      RedisCacheFunctions functions,
      @Nullable Router router) {
    this.resolver = resolver;
    this.functions = functions;
    this.router = router;
    this.inUse = resolver != null || router != null || functions.hasComputedPrefix();
  }

  /** The same, for a store whose callers may use different databases. */
  public Tenants routedBy(Router router) {
    return new Tenants(resolver, functions, router);
  }

  /** Whether any call can have a tenant. */
  public boolean areInUse() {
    return inUse;
  }

  /** The scope of this thread's call of a cache. */
  public CallScope scopeOf(String cache) {
    if (!inUse) {
      return CallScope.NONE;
    }
    ComputedPrefix prefix = functions.prefixOf(cache);
    return routed(
        scope(currentTenant(), prefix.isConstant() ? null : prefix.current(cache), prefix));
  }

  /** The scope of this thread's eviction of tags. */
  public CallScope scopeOfTags() {
    return inUse ? routed(scope(currentTenant(), null, functions.defaultPrefix())) : CallScope.NONE;
  }

  /** The names that an eviction must reach of tags which belong to no tenant. */
  public List<String> onEveryRoute(List<String> tags) {
    if (router == null) {
      return tags;
    }
    return Stream.concat(Stream.of(router.current()), router.known().stream())
        .filter(route -> !route.equals(RouteScope.UNKNOWN))
        .distinct()
        .flatMap(route -> tags.stream().map(tag -> RouteScope.of(tag, route)))
        .toList();
  }

  /** The scope that an operator names, by a resolver's tenant and by a computed key prefix. */
  public CallScope scopeNamed(String cache, @Nullable String tenant, @Nullable String prefix) {
    ComputedPrefix source = functions.prefixOf(cache);
    return scope(
        tenant, prefix == null || source.isOfStartUp(cache, prefix) ? null : prefix, source);
  }

  /** The scope of the tags of a tenant that an operator names. */
  public CallScope scopeOfTagsNamed(@Nullable String tenant) {
    return scope(tenant, null, functions.defaultPrefix());
  }

  public boolean hasResolver() {
    return resolver != null;
  }

  public boolean hasComputedPrefix(String cache) {
    return !functions.prefixOf(cache).isConstant();
  }

  /**
   * Whether a load on another thread would see this thread's scope. Warns once for a cache if not.
   *
   * @param context captures this thread's state, and gives what runs a task in that state
   */
  public boolean reachesWorkers(String scopedCache, Supplier<Executor> context) {
    if (TenantScope.tenantOf(scopedCache) == null) {
      return true;
    }
    if (RouteScope.isUnknown(scopedCache)) {
      return false; // A worker with another tenant would look the same.
    }
    Boolean known = carried.getIfPresent(scopedCache);
    if (known == null) {
      Executor inContext = context.get();
      FutureTask<Boolean> check = new FutureTask<>(() -> isCurrent(scopedCache));
      known =
          TenantlessThread.ask(
                  () -> {
                    inContext.execute(check);
                    return check.get(0, TimeUnit.SECONDS);
                  })
              .orElse(false);
      note(scopedCache, known);
    }
    return known;
  }

  /**
   * Guards a load that has left its caller's thread.
   *
   * @throws CancellationException if this thread has another scope. It stores and shares nothing.
   */
  public void requireCurrent(String scopedCache) {
    if (!isCurrent(scopedCache)) {
      note(scopedCache, false);
      throw new CancellationException(
          "A load of cache '%s' was stopped, since its thread has another tenant than its caller. Carry the tenant over in a TaskDecorator bean."
              .formatted(TenantScope.nameOf(scopedCache)));
    }
  }

  private boolean isCurrent(String scopedCache) {
    String cache = TenantScope.nameOf(scopedCache);
    try {
      return scopeOf(cache).cache(cache).equals(scopedCache);
    } catch (RuntimeException e) {
      log.debug("The tenant of a load of cache '{}' could not be read", cache, e);
      return false;
    }
  }

  private void note(String scopedCache, Boolean isCarried) {
    carried.put(scopedCache, isCarried);
    String cache = TenantScope.nameOf(scopedCache);
    if (!isCarried && warned.add(cache)) {
      log.warn(
          "The tenant of a call of cache '{}' does not follow it to other threads. So callers do their own refreshing, and methods that return a future or a publisher run uncached. Carry the tenant over in a TaskDecorator bean or a Micrometer ThreadLocalAccessor.",
          cache);
    }
  }

  /** A caller whose route is unknown evicts on every route, since any of them may be its own. */
  private CallScope routed(CallScope scope) {
    if (router == null) {
      return scope;
    }
    String route = router.current();
    return scope.on(route, route.equals(RouteScope.UNKNOWN) ? router.known() : List.of());
  }

  private @Nullable String currentTenant() {
    return resolver == null ? null : resolver.currentTenant();
  }

  private CallScope scope(@Nullable String tenant, @Nullable String prefix, ComputedPrefix source) {
    String ofTenant = tenant == null ? null : ScopeText.of(tenant);
    CallScope plain = resolver == null ? CallScope.NONE : CallScope.UNRESOLVED;
    String ofTags = ofTenant == null ? plain.ofTags() : TenantScope.of("", ofTenant);
    if (prefix == null) {
      return ofTenant == null ? plain : new CallScope(ofTags, ofTags, List.of(), tenant);
    }
    List<CallScope> alsoEvicted = new ArrayList<>();
    if (source.isKnownAtStartUp()) {
      // Nodes of the first release keep every prefix's entries under the plain name.
      alsoEvicted.add(plain);
    }
    String both = (ofTenant == null ? "" : ofTenant) + '|' + ScopeText.of(prefix);
    return new CallScope(TenantScope.of("", both), ofTags, alsoEvicted, tenant);
  }
}
