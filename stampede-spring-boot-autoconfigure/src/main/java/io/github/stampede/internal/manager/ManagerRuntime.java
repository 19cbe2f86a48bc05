package io.github.stampede.internal.manager;

import io.github.stampede.internal.codec.Codecs;
import io.github.stampede.internal.config.CacheSettings;
import io.github.stampede.internal.config.Layer;
import io.github.stampede.internal.config.ManagerSettings;
import io.github.stampede.internal.config.Settings;
import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.engine.CacheDefinition;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.memory.MemoryStore;
import io.github.stampede.internal.redis.RedisSettings;
import io.github.stampede.internal.redis.RedisStore;
import io.github.stampede.internal.spring.cache.CacheParts;
import io.github.stampede.internal.spring.cache.EngineCache;
import io.github.stampede.internal.spring.cache.ManagerParts;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.format.BinaryEntryStore;
import io.github.stampede.internal.system.SystemEnvironment;
import io.github.stampede.internal.tenant.RedisCacheFunctions;
import io.github.stampede.internal.tenant.Tenants;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/** The running parts of one manager. */
public final class ManagerRuntime {
  /** Each cache holds memory and meters for good, so names made from requests must not pass. */
  static final int MOST_CACHES = 10_000;

  private static final Logger log = LoggerFactory.getLogger(ManagerRuntime.class);

  private static final Duration SHUTDOWN_GRACE = Duration.ofSeconds(5);

  private final String name;
  private final Settings settings;
  private final RedisCacheFunctions functions;
  private final List<ManagerExtension> extensions;
  private final Codecs codecs;
  private final SystemEnvironment environment;
  private final Store store;
  private final Engine engine;
  private final ManagerParts support;
  private final Map<String, ManagedCache> caches = new ConcurrentHashMap<>();
  private final Lock creation = new ReentrantLock();
  private final AtomicBoolean closed = new AtomicBoolean();

  ManagerRuntime(
      String name,
      HostContext host,
      Settings settings,
      RedisCacheFunctions functions,
      Supplier<RedisConnectionFactory> redis) {
    Tenants tenants = new Tenants(host.beans(), functions);
    this.name = name;
    this.functions = functions;
    this.settings = settings;
    this.extensions = host.extensions();
    this.codecs = host.codecs(settings.manager());
    this.environment = new SystemEnvironment(host.classLoader());
    this.store = openStore(settings, redis, environment);
    this.engine =
        new Engine(
            store,
            new BinaryEntryStore(store),
            environment,
            settings.manager().get(ManagerSettings.FALLBACK_TTL));
    this.support =
        ManagerParts.create(
            engine, host.beans(), store.router().map(tenants::routedBy).orElse(tenants));
  }

  /** The parts of a manager, if it is one of ours. */
  public static Optional<ManagerRuntime> of(@Nullable Object manager) {
    Object target = manager == null ? null : AopProxyUtils.getSingletonTarget(manager);
    if (target != null) {
      return of(target);
    }
    return manager instanceof EngineCacheManager ours
        ? Optional.of(ours.assembly())
        : Optional.empty();
  }

  /** The name of the manager's bean. */
  public String name() {
    return name;
  }

  public Settings settings() {
    return settings;
  }

  public Engine engine() {
    return engine;
  }

  public Store store() {
    return store;
  }

  public Codecs codecs() {
    return codecs;
  }

  public ManagerParts support() {
    return support;
  }

  /** The caches that exist now, by name. */
  public List<ManagedCache> caches() {
    return List.copyOf(new TreeMap<>(caches).values());
  }

  /** A cache, if it exists already. */
  public Optional<ManagedCache> find(String cacheName) {
    return Optional.ofNullable(caches.get(cacheName));
  }

  /** A cache, made now if need be. */
  public ManagedCache cache(String cacheName) {
    ManagedCache known = caches.get(cacheName);
    return known != null ? known : add(cacheName);
  }

  void start() {
    extensions.forEach(extension -> extension.started(this));
    settings.initialCaches().forEach(this::cache);
  }

  /** Takes the parts down, once. */
  public void close() {
    if (closed.getAndSet(true)) {
      return;
    }
    try {
      extensions.forEach(extension -> extension.closing(this));
    } finally {
      try (environment) {
        engine.close(SHUTDOWN_GRACE);
      }
    }
  }

  private ManagedCache add(String cacheName) {
    // This may run the application's code, so no lock is held.
    CacheSettings own = settings.cache(cacheName);
    ManagedCache made;
    creation.lock();
    try {
      ManagedCache known = caches.get(cacheName);
      if (known != null) {
        return known;
      }
      made = make(cacheName, own);
      caches.put(cacheName, made);
    } finally {
      creation.unlock();
    }
    extensions.forEach(extension -> extension.added(this, made));
    return made;
  }

  private ManagedCache make(String cacheName, CacheSettings own) {
    if (caches.size() >= MOST_CACHES) {
      throw new IllegalStateException(
          "Cache '%s' cannot be made, since manager '%s' has %d caches already. Put the part of the name that varies, such as a tenant, into the key or a tag instead."
              .formatted(cacheName, name, MOST_CACHES));
    }
    CacheDefinition parts =
        new CacheDefinition(cacheName, own.policy().build())
            .withValidator(own.values().get(CacheSettings.VALIDATOR))
            .with(
                settings.manager().get(ManagerSettings.STRICT)
                    ? CacheDefinition.OnUnstorable.FAIL
                    : CacheDefinition.OnUnstorable.WARN);
    for (ManagerExtension extension : extensions) {
      parts = extension.decorate(this, own, parts);
    }
    if (parts.policy().softTimeout() != null && parts.policy().staleIfError().isZero()) {
      log.warn(
          "Cache '{}' has a soft-timeout but no stale-if-error, so there is no stale value to fall back on. Set stale-if-error for the cache or in its annotations.",
          cacheName);
    }
    CacheState cacheState = engine.cacheState(parts);
    boolean detaches =
        own.values().get(CacheSettings.UNFETCHED_ASSOCIATIONS)
            == CacheSettings.UnfetchedAssociations.DETACH;
    return new ManagedCache(
        new EngineCache(
            new CacheParts(
                engine,
                cacheState,
                detaches ? codecs.detaching() : codecs,
                own::policy,
                functions.ttlOf(cacheName),
                support)),
        cacheState,
        own);
  }

  private static Store openStore(
      Settings settings, Supplier<RedisConnectionFactory> redis, Clock clock) {
    Layer manager = settings.manager();
    Duration evictionMemory =
        Collections.max(
            List.of(
                RedisSettings.LEAST_EVICTION_MEMORY,
                settings.defaults().get(CacheSettings.LOAD_TIMEOUT)));
    if (manager.get(ManagerSettings.STORE) == ManagerSettings.StoreType.MEMORY) {
      return new MemoryStore(clock, evictionMemory);
    }
    return new RedisStore(
        redis.get(),
        new RedisSettings(
            manager.get(ManagerSettings.KEY_PREFIX),
            manager.get(ManagerSettings.TIMEOUT),
            evictionMemory),
        clock);
  }
}
