package io.github.stampede.internal.manager;

import io.github.stampede.internal.audit.Auditor;
import io.github.stampede.internal.codec.Codecs;
import io.github.stampede.internal.config.CacheSettings;
import io.github.stampede.internal.config.Layer;
import io.github.stampede.internal.config.ManagerSettings;
import io.github.stampede.internal.config.PropertyText;
import io.github.stampede.internal.config.Settings;
import io.github.stampede.internal.copies.CopyingEntryStore;
import io.github.stampede.internal.dependency.DependencyTracker;
import io.github.stampede.internal.engine.CacheDefinition;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.local.LocalMemory;
import io.github.stampede.internal.redis.RedisSettings;
import io.github.stampede.internal.spring.cache.CacheMapping;
import io.github.stampede.internal.spring.cache.CacheParts;
import io.github.stampede.internal.spring.cache.EngineCache;
import io.github.stampede.internal.spring.cache.ManagerParts;
import io.github.stampede.internal.spring.cache.ProtectedCache;
import io.github.stampede.internal.spring.cache.StampedeMapping;
import io.github.stampede.internal.store.EntryStore;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.system.SystemEnvironment;
import io.github.stampede.internal.tenant.RedisCacheFunctions;
import io.github.stampede.internal.tenant.Tenants;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.Cache;
import org.springframework.util.unit.DataSize;

/** The running parts of one manager. */
public final class ManagerRuntime {
  /** Each cache holds memory and meters for good, so names made from requests must not pass. */
  public static final int MOST_CACHES = 10_000;

  private static final Logger log = LoggerFactory.getLogger(ManagerRuntime.class);

  private static final Duration SHUTDOWN_GRACE = Duration.ofSeconds(5);

  /** Each evicted key leaves a key in Redis for this long, however long loads may run. */
  private static final Duration MOST_EVICTION_MEMORY = Duration.ofDays(1);

  private final String name;
  private final Settings settings;
  private final RedisCacheFunctions functions;
  private final List<ManagerExtension> extensions;
  private final Codecs codecs;
  private final SystemEnvironment environment;
  private final Storage storage;
  private final boolean inPlace;
  private final Engine engine;
  private final ManagerParts support;
  private final Map<String, ManagedCache> caches = new ConcurrentHashMap<>();
  private final Map<String, Auditor> auditors = new ConcurrentHashMap<>();
  private final Lock creation = new ReentrantLock();
  private final AtomicBoolean closed = new AtomicBoolean();
  private final Map<String, Cache> firstAdopted = new ConcurrentHashMap<>();
  private final Set<String> adoptedSeveral = ConcurrentHashMap.newKeySet();
  private volatile String refusal = "";

  ManagerRuntime(
      String name,
      HostContext host,
      Settings settings,
      RedisCacheFunctions functions,
      Storage.Opener opener,
      boolean inPlace) {
    // A manager of the application's own keeps its tenants apart itself.
    Tenants tenants = new Tenants(inPlace ? null : host.beans(), functions);
    this.inPlace = inPlace;
    this.name = name;
    this.functions = functions;
    this.settings = settings;
    this.extensions = host.extensions();
    this.codecs = host.codecs(settings.manager());
    this.environment = new SystemEnvironment(host.classLoader());
    this.storage = opener.open(redisSettings(settings), environment);
    this.engine =
        new Engine(
            storage.store(),
            storage.entries(),
            environment,
            settings.manager().get(ManagerSettings.FALLBACK_TTL),
            LocalMemory.ofProcess(maxLocalBytes().toBytes()));
    Optional.ofNullable(host.beans())
        .ifPresent(
            beans -> beans.getBeanProvider(DependencyTracker.class).ifAvailable(engine::track));
    this.support =
        ManagerParts.create(
            engine,
            host.beans(),
            inPlace ? tenants : storage.store().router().map(tenants::routedBy).orElse(tenants));
  }

  /** Starts the parts that protect a manager of the application's own. */
  public static ManagerRuntime inPlace(
      String name, ConfigurableListableBeanFactory beans, Storage.Opener opener) {
    HostContext host = HostContext.of(beans);
    Settings settings = new Settings(host.properties());
    ManagerRuntime runtime =
        new ManagerRuntime(name, host, settings, RedisCacheFunctions.NONE, opener, true);
    runtime.extensions.forEach(extension -> extension.started(runtime));
    return runtime;
  }

  /** The parts of a manager, if it is one of ours. */
  public static Optional<ManagerRuntime> of(@Nullable Object manager) {
    Object target = manager == null ? null : AopProxyUtils.getSingletonTarget(manager);
    if (target != null) {
      return of(target);
    }
    return manager instanceof EngineCacheManager ours
        ? Optional.of(ours.runtime())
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
    return storage.store();
  }

  public EntryStore entries() {
    return storage.entries();
  }

  /** Whether the manager is the application's own, whose caches are {@linkplain #adopt adopted}. */
  public boolean isInPlace() {
    return inPlace;
  }

  /**
   * Why an in-place manager does without its Redis, which refuses Stampede; empty if it does not.
   */
  public String refusal() {
    return refusal;
  }

  public void setRefusal(String reason) {
    refusal = reason;
  }

  /** Whether the application has several caches of one name, such as one for each tenant. */
  public boolean hasAdoptedSeveral(String cacheName) {
    return adoptedSeveral.contains(cacheName);
  }

  public boolean isClosed() {
    return closed.get();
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
    if (known != null) {
      return known;
    }
    // The settings may run the application's code, so no lock is held for them.
    CacheSettings own = settings.cache(cacheName);
    return add(own, ownMapping(own), EngineCache::new);
  }

  /**
   * Protects a cache of the application's own manager. Caches of one name share their state and
   * meters, and each has its own mapping.
   *
   * @param fixed the settings that the cache's kind decides
   */
  public ProtectedCache adopt(
      Cache cache,
      Layer fixed,
      CacheMapping mapping,
      Function<CacheParts, ProtectedCache> protection) {
    String cacheName = cache.getName();
    ManagedCache first = caches.get(cacheName);
    if (first == null) {
      first = add(settings.inPlace(cacheName, fixed), mapping, protection);
    }
    if (!firstAdopted.computeIfAbsent(cacheName, same -> cache).equals(cache)) {
      adoptedSeveral.add(cacheName);
    }
    return protection.apply(partsOf(first.cacheState(), first.settings(), mapping));
  }

  void start() {
    settings.checkCopies();
    extensions.forEach(extension -> extension.started(this));
    settings.initialCaches().forEach(this::cache);
  }

  /** Takes the parts down, once. */
  public void close() {
    if (closed.getAndSet(true)) {
      return;
    }
    auditors.values().forEach(Auditor::close);
    try {
      extensions.forEach(extension -> extension.closing(this));
    } finally {
      try (environment) {
        engine.close(SHUTDOWN_GRACE);
      }
    }
  }

  private ManagedCache add(
      CacheSettings own, CacheMapping mapping, Function<CacheParts, ProtectedCache> protection) {
    String cacheName = own.name();
    ManagedCache made;
    creation.lock();
    try {
      ManagedCache known = caches.get(cacheName);
      if (known != null) {
        return known;
      }
      CacheState state = newState(cacheName, own);
      made = new ManagedCache(protection.apply(partsOf(state, own, mapping)), state, own);
      caches.put(cacheName, made);
    } finally {
      creation.unlock();
    }
    extensions.forEach(extension -> extension.added(this, made));
    return made;
  }

  private CacheState newState(String cacheName, CacheSettings own) {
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
    if (parts.policy().local().maxBytes() > maxLocalBytes().toBytes()) {
      log.warn(
          "Cache '{}' has a local.max-bytes above the {} that all caches share. Raise stampede.max-local-bytes.",
          cacheName,
          PropertyText.of(maxLocalBytes()));
    }
    int copies = own.copies();
    CacheState state = engine.cacheState(parts);
    if (copies > 1 && storage.entries() instanceof CopyingEntryStore copying) {
      copying.spread(
          cacheName, copies, key -> state.local().hotKeys().isHot(key, environment.nanos()));
    }
    return state;
  }

  private DataSize maxLocalBytes() {
    return settings.manager().get(ManagerSettings.MAX_LOCAL_BYTES);
  }

  private CacheParts partsOf(CacheState state, CacheSettings own, CacheMapping mapping) {
    Auditor auditor =
        auditors.computeIfAbsent(own.name(), cache -> new Auditor(cache, own.audit(), engine));
    return new CacheParts(engine, state, mapping, own::policy, auditor, support);
  }

  private CacheMapping ownMapping(CacheSettings own) {
    boolean detaches =
        own.values().get(CacheSettings.UNFETCHED_ASSOCIATIONS)
            == CacheSettings.UnfetchedAssociations.DETACH;
    return new StampedeMapping(
        own.name(),
        support.tenants(),
        detaches ? codecs.detaching() : codecs,
        functions.ttlOf(own.name()),
        own.values().find(CacheSettings.TTL_FROM));
  }

  private static RedisSettings redisSettings(Settings settings) {
    Layer manager = settings.manager();
    Duration loadTimeout = settings.defaults().get(CacheSettings.LOAD_TIMEOUT);
    Duration capped = Collections.min(List.of(loadTimeout, MOST_EVICTION_MEMORY));
    Duration evictionMemory = Collections.max(List.of(capped, RedisSettings.LEAST_EVICTION_MEMORY));
    return new RedisSettings(
        manager.get(ManagerSettings.KEY_PREFIX),
        manager.get(ManagerSettings.TIMEOUT),
        evictionMemory);
  }
}
