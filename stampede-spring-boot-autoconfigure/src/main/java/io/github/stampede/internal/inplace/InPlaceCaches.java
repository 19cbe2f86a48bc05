package io.github.stampede.internal.inplace;

import com.github.benmanes.caffeine.cache.Caffeine;
import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedeTenantResolver;
import io.github.stampede.internal.config.InvalidSettingsException;
import io.github.stampede.internal.config.Layer;
import io.github.stampede.internal.config.ManagerSettings;
import io.github.stampede.internal.config.PropertySettings;
import io.github.stampede.internal.config.Setting;
import io.github.stampede.internal.config.Settings;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.github.stampede.internal.spring.cache.CacheProtector;
import io.github.stampede.internal.spring.cache.ProtectedCache;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.support.NoOpCacheManager;
import org.springframework.cache.transaction.TransactionAwareCacheDecorator;
import org.springframework.data.redis.cache.RedisCacheManager;

/** The protection of every cache that the application's own managers and resolvers give out. */
public final class InPlaceCaches
    implements CacheProtector, SmartInitializingSingleton, DisposableBean {
  private final ConfigurableListableBeanFactory beans;
  private final PropertySettings properties;
  private final Layer settings;
  private final Placements placements;

  /** The manager beans whose {@code getCache} is not intercepted. */
  private final Set<String> notIntercepted = ConcurrentHashMap.newKeySet();

  /**
   * These maps compare caches by identity, and let go of those that their managers have dropped.
   */
  private final Map<Cache, Placement> placed =
      Caffeine.newBuilder().weakKeys().executor(Runnable::run).<Cache, Placement>build().asMap();

  private final Map<Cache, CacheWrapper> wrappers = whileInUse();
  private final Map<Cache, Cache> decorators = whileInUse();

  public InPlaceCaches(ConfigurableListableBeanFactory beans, PropertySettings properties) {
    this.beans = beans;
    this.properties = properties;
    this.settings = new Settings(properties).manager();
    this.placements = new Placements(beans, settings);
    notIntercepted.addAll(settings.get(ManagerSettings.IN_PLACE_EXCLUDE));
  }

  public boolean isEnabled() {
    return settings.get(ManagerSettings.IN_PLACE_ENABLED);
  }

  /** How each cache that has been used so far is protected. */
  public List<CacheProtection> describe() {
    return placements.describe();
  }

  /** How a cache that an in-place runtime has adopted is protected. */
  public CacheProtection describe(ManagerRuntime runtime, String cache) {
    return placements.describe(runtime, cache);
  }

  @Override
  public Cache protect(Cache cache) {
    return wrap(cache, null, CacheWrapper::forAnnotations);
  }

  @Override
  public boolean mayRefuse(String cacheName) {
    return properties.refusalInPlace(cacheName).isPresent();
  }

  /**
   * A cache for the application's own code, which may cast it to its class.
   *
   * @param owner null if the manager only passes on the caches of others
   */
  Cache expose(Cache cache, @Nullable String owner) {
    return wrap(cache, owner, CacheWrapper::forApplication);
  }

  /** Makes evictions of tags reach a manager, although this node may never read its caches. */
  public void reach(String name, CacheManager manager) {
    if (leavesAlone(name) || Mocks.isMock(manager)) {
      return;
    }
    if (Objects.requireNonNullElse(AopProxyUtils.getSingletonTarget(manager), manager)
        instanceof RedisCacheManager redis) {
      placements.start(redis, name);
    } else {
      protectAll(manager, manager.getCacheNames());
    }
  }

  /** Asks a manager for these caches, and protects those that it has. */
  public void protectAll(CacheManager manager, Collection<String> caches) {
    caches.stream().map(manager::getCache).filter(Objects::nonNull).forEach(this::protect);
  }

  public boolean leavesAlone(String manager) {
    return !isEnabled() || settings.get(ManagerSettings.IN_PLACE_EXCLUDE).contains(manager);
  }

  void cannotIntercept(String manager) {
    notIntercepted.add(manager);
  }

  @Override
  public void afterSingletonsInstantiated() {
    List<String> managers =
        List.of(
            BeanFactoryUtils.beanNamesForTypeIncludingAncestors(
                beans, CacheManager.class, true, false));
    for (Setting<List<String>> list :
        List.of(ManagerSettings.IN_PLACE_EXCLUDE, ManagerSettings.IN_PLACE_SHARED)) {
      for (String name : settings.get(list)) {
        if (!managers.contains(name) && !name.equals(Placements.RESOLVER)) {
          throw new InvalidSettingsException(
              "'stampede.%s' lists '%s', which is the name of no CacheManager bean."
                  .formatted(list.name(), name),
              "List any of %s, or '%s' for the caches that come from no manager bean."
                  .formatted(managers, Placements.RESOLVER));
        }
      }
    }
    boolean hasOwnManager = hasBean(StampedeCacheManager.class);
    if (!hasOwnManager
        && managers.stream().anyMatch(name -> !beans.isTypeMatch(name, NoOpCacheManager.class))) {
      properties.checkWithoutOwnManager(managers);
    }
    if (properties.needOwnManager()) {
      managers.stream().filter(name -> !leavesAlone(name)).forEach(this::checkListedCaches);
    }
    if (!hasOwnManager
        && settings.get(ManagerSettings.LAYOUT) == ManagerSettings.Layout.SPRING
        && hasBean(StampedeTenantResolver.class)) {
      throw new InvalidSettingsException(
          "With 'stampede.layout=spring' the keys are Spring's, so the StampedeTenantResolver bean would not keep tenants apart.",
          "Put the tenant into the key prefix with RedisCacheConfiguration.computePrefixWith(..) and remove the bean, or use Stampede's layout.");
    }
  }

  private boolean hasBean(Class<?> type) {
    return beans.getBeanNamesForType(type, true, false).length > 0;
  }

  /** Refuses now what would otherwise be refused when one of a manager's caches is first used. */
  private void checkListedCaches(String name) {
    if (beans.isSingleton(name)
        && beans.getBean(name) instanceof CacheManager manager
        && !Mocks.isMock(manager)) {
      protectAll(manager, manager.getCacheNames().stream().filter(this::mayRefuse).toList());
    }
  }

  @Override
  public void destroy() {
    placements.close();
  }

  private Cache wrap(Cache cache, @Nullable String owner, Function<CacheWrapper, Cache> view) {
    if (cache instanceof ProtectedCache || cache instanceof ProtectedCache.Holder || !isEnabled()) {
      return cache;
    }
    if (cache.getClass() == TransactionAwareCacheDecorator.class) {
      Cache target = ((TransactionAwareCacheDecorator) cache).getTargetCache();
      Cache wrapped = wrap(target, owner, view);
      return wrapped == target
          ? cache
          : decorators.computeIfAbsent(wrapped, TransactionAwareCacheDecorator::new);
    }
    CacheWrapper wrapper = wrappers.get(cache);
    if (wrapper == null) {
      // This may run the application's code and wait for Redis, so it is outside the maps' locks.
      Placement placement = placed.get(cache);
      if (placement == null) {
        placement = placements.place(cache, owner != null ? owner : ownerOf(cache));
        placement = Objects.requireNonNullElse(placed.putIfAbsent(cache, placement), placement);
      }
      InPlaceManager manager = placement.manager();
      if (manager == null) {
        return cache;
      }
      Optional<InvalidSettingsException> refusal = properties.refusalInPlace(cache.getName());
      if (refusal.isPresent()) {
        throw refusal.get();
      }
      wrapper = new CacheWrapper(cache, manager.protect(cache), manager);
      wrapper = Objects.requireNonNullElse(wrappers.putIfAbsent(cache, wrapper), wrapper);
    }
    return view.apply(wrapper);
  }

  /** Goes by the cache's name, since asking a manager for a cache may make one. */
  private String ownerOf(Cache cache) {
    return notIntercepted.stream()
        .sorted(
            Comparator.comparing((String name) -> !leavesAlone(name)).thenComparing(name -> name))
        .filter(name -> lists(name, cache))
        .findFirst()
        .orElse(Placements.RESOLVER);
  }

  private boolean lists(String manager, Cache cache) {
    try {
      return beans.containsBean(manager)
          && beans.getBean(manager) instanceof CacheManager known
          && known.getCacheNames().contains(cache.getName());
    } catch (RuntimeException outsideItsScope) {
      return false;
    }
  }

  /** A map for values that refer to their keys. */
  private static <V> Map<Cache, V> whileInUse() {
    return Caffeine.newBuilder()
        .weakKeys()
        .weakValues()
        .executor(Runnable::run)
        .<Cache, V>build()
        .asMap();
  }
}
