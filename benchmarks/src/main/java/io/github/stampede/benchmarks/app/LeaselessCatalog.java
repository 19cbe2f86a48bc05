package io.github.stampede.benchmarks.app;

import io.github.stampede.StampedeCacheManager;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.CacheDefinition;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.Origin;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.github.stampede.internal.redis.RedisSettings;
import io.github.stampede.internal.redis.RedisStore;
import io.github.stampede.internal.store.LeaseRequest;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.format.BinaryEntryStore;
import io.github.stampede.internal.system.SystemEnvironment;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.aopalliance.intercept.MethodInterceptor;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.core.ResolvableType;
import org.springframework.data.redis.core.StringRedisTemplate;

/** Jitter and single flight alone: the real engine, on a store that grants every claim. */
final class LeaselessCatalog implements Catalog, AutoCloseable {
  private final Source source;
  private final SystemEnvironment environment = new SystemEnvironment(getClass().getClassLoader());
  private final Engine engine;
  private final CacheState cacheState;
  private final Codec codec;

  LeaselessCatalog(Source source, Setup setup, StringRedisTemplate template) {
    this.source = source;
    RedisSettings settings =
        new RedisSettings("stampede:", Duration.ofMillis(500), Duration.ofSeconds(30));
    Store store =
        withoutLease(
            new RedisStore(template.getRequiredConnectionFactory(), settings, environment));
    engine = new Engine(store, new BinaryEntryStore(store), environment, Duration.ofSeconds(5));
    cacheState =
        engine.cacheState(
            new CacheDefinition(CACHE, Policy.builder().ttl(setup.ttl()).beta(0).build()));
    try (StampedeCacheManager defaults = StampedeCacheManager.builder().inMemory().build()) {
      codec =
          ManagerRuntime.of(defaults)
              .orElseThrow()
              .codecs()
              .forType(ResolvableType.forClass(Product.class));
    }
  }

  @Override
  public Product find(long id) {
    Origin origin =
        (typedKeys, loadStack) ->
            CompletableFuture.completedFuture(List.of(new Loaded.Value(source.load(id))));
    TypedKey typedKey = new TypedKey(Key.of(CACHE, Long.toString(id)), codec, List.of());
    return (Product)
        Objects.requireNonNull(engine.get(Request.get(cacheState, origin), typedKey).value());
  }

  @Override
  public void close() {
    try (environment) {
      engine.close(Duration.ZERO);
    }
  }

  private static Store withoutLease(Store store) {
    MethodInterceptor fenceOnly =
        call -> {
          Object[] arguments = call.getArguments();
          if (arguments.length == 2 && arguments[1] instanceof LeaseRequest claim) {
            arguments[1] =
                new LeaseRequest(
                    claim.token(), claim.lease(), LeaseRequest.Kind.FENCE, claim.seen());
          }
          return call.proceed();
        };
    ProxyFactory proxy = new ProxyFactory(store);
    proxy.addAdvice(fenceOnly);
    return (Store) proxy.getProxy();
  }
}
