package io.github.stampede.internal.inplace;

import static io.github.stampede.internal.inplace.OwnManagers.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.testbed.RedisNode;
import io.github.stampede.testbed.TestRedis;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Field;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.api.InstanceOfAssertFactories;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.mockito.Mockito;
import org.springframework.aop.support.AopUtils;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.Caching;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCache;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.jcache.JCacheCacheManager;
import org.springframework.cache.support.AbstractCacheManager;
import org.springframework.cache.support.CompositeCacheManager;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.data.redis.cache.RedisCache;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.cache.RedisCacheWriter;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.function.SingletonSupplier;

/** The managers that applications have, each with a herd, an eviction and its own entries. */
@Tag("redis")
class ManagerShapesTest {
  private static final Duration HOUR = Duration.ofHours(1);
  private static final ThreadLocal<String> TENANT = ThreadLocal.withInitial(() -> "none");

  private final RedisNode redis = TestRedis.shared();
  @AutoClose private final OwnManagers app = new OwnManagers(redis);

  @AfterEach
  void forgetTenant() {
    TENANT.remove();
  }

  @Test
  void aSubclassThatReadsTheTtlFromTheName() {
    List<ConfigurableApplicationContext> fleet =
        twoNodes(
            context -> {
              register(
                  context,
                  "cacheManager",
                  factory ->
                      new RedisCacheManager(writer(factory), app.configuration(HOUR)) {
                        @Override
                        protected RedisCache createRedisCache(
                            String name, @Nullable RedisCacheConfiguration given) {
                          String[] parts = name.split("#", -1);
                          return super.createRedisCache(
                              parts[0],
                              parts.length == 1
                                  ? given
                                  : given.entryTtl(Duration.ofSeconds(Long.parseLong(parts[1]))));
                        }
                      });
              context.registerBean(Shelves.class, () -> new Shelves(app.warehouse));
            });
    Shelves shelves = fleet.get(0).getBean(Shelves.class);
    assertThatItIsProtected(fleet, stock -> shelves.findForADay("k"), stock -> stock.delete("k"));
    assertThatRedisHolds(app.redisKey("k"), "v3", Duration.ofDays(1));
    fleet.get(0).getBean(Stock.class).find("j");
    assertThatRedisHolds(app.redisKey("j"), "v4", HOUR);
  }

  @Test
  void aSubclassThatAddsTheTenantInGetCache() {
    List<ConfigurableApplicationContext> fleet =
        twoNodes(
            context ->
                register(
                    context,
                    "cacheManager",
                    factory ->
                        new RedisCacheManager(writer(factory), app.configuration(HOUR)) {
                          @Override
                          public @Nullable Cache getCache(String name) {
                            return super.getCache(TENANT.get() + ":" + name);
                          }
                        }));
    assertThatItIsProtected(fleet);
    assertThatRedisHolds(app.prefix + "none:stock::k", "v3", HOUR);

    Stock stock = fleet.get(0).getBean(Stock.class);
    Function<String, String> find =
        tenant -> {
          TENANT.set(tenant);
          return stock.find("k");
        };
    app.duringALoad(
        () -> find.apply("a"),
        () -> {
          assertThat(find.apply("b")).isEqualTo("v5");
          stock.deleteAll();
        });
    assertThat(Stream.of("none", "a", "b").map(find)).containsExactly("v3", "v4", "v6");
  }

  @Test
  void aWriterThatEvictsByWildcard() {
    List<ConfigurableApplicationContext> fleet =
        twoNodes(
            context ->
                register(
                    context,
                    "cacheManager",
                    factory ->
                        new RedisCacheManager(
                            withWildcards(writer(factory)), app.configuration(HOUR))));
    assertThatItIsProtected(fleet, stock -> stock.find("user:1"), stock -> stock.delete("user:*"));
    assertThatRedisHolds(app.redisKey("user:1"), "v3", HOUR);
    assertThat(levels(fleet.get(0))).containsExactly(ProtectionLevel.FLEET);
  }

  @Test
  void twoManagersKeepTheirCachesOfOneNameApart() {
    List<ConfigurableApplicationContext> fleet =
        twoNodes(
            context -> {
              context.registerBean(
                  "cacheManager",
                  CacheManager.class,
                  () -> plain(context.getBean(RedisConnectionFactory.class)),
                  bean -> bean.setPrimary(true));
              register(
                  context,
                  "second",
                  factory ->
                      new RedisCacheManager(
                          writer(factory),
                          app.configuration(Duration.ofDays(1))
                              .prefixCacheNameWith(app.prefix + "2:")));
              context.registerBean(Shelves.class, () -> new Shelves(app.warehouse));
            });
    assertThatItIsProtected(fleet);
    Shelves shelves = fleet.get(0).getBean(Shelves.class);
    app.duringALoad(
        () -> shelves.findInSecond("k"),
        () -> fleet.get(1).getBean("second", CacheManager.class).getCache("stock").clear());
    assertThat(shelves.findInSecond("k")).isEqualTo("v5");
    assertThatRedisHolds(app.redisKey("k"), "v3", HOUR);
    assertThatRedisHolds(app.prefix + "2:stock::k", "v5", Duration.ofDays(1));
  }

  @ParameterizedTest
  @CsvSource({"true, true", "true, false", "false, true", "false, false"})
  void aManagerBehindAResolver(boolean managerIsABean, boolean resolverIsABean) {
    List<ConfigurableApplicationContext> fleet =
        twoNodes(
            context -> {
              Supplier<CacheManager> manager =
                  SingletonSupplier.of(
                      () ->
                          managerIsABean
                              ? context.getBean(CacheManager.class)
                              : plain(context.getBean(RedisConnectionFactory.class)));
              CacheResolver resolver = call -> List.of(manager.get().getCache("stock"));
              if (managerIsABean) {
                register(context, "cacheManager", this::plain);
              }
              if (resolverIsABean) {
                context.registerBean("cacheResolver", CacheResolver.class, () -> resolver);
              }
              context.registerBean(
                  CachingConfigurer.class,
                  () ->
                      new CachingConfigurer() {
                        @Override
                        public CacheResolver cacheResolver() {
                          return resolverIsABean ? context.getBean(CacheResolver.class) : resolver;
                        }
                      });
            });
    assertThatItIsProtected(fleet);
    assertThatRedisHolds(app.redisKey("k"), "v3", HOUR);
  }

  @Test
  void aManagerThatOnlyAConfigurerKnows() {
    assertThatItIsProtected(
        twoNodes(
            context ->
                context.registerBean(
                    CachingConfigurer.class,
                    () ->
                        new CachingConfigurer() {
                          @Override
                          public CacheManager cacheManager() {
                            return plain(context.getBean(RedisConnectionFactory.class));
                          }
                        })));
    assertThatRedisHolds(app.redisKey("k"), "v3", HOUR);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aManagerInAComposite(boolean isABean) {
    List<ConfigurableApplicationContext> fleet =
        twoNodes(
            context -> {
              if (isABean) {
                register(context, "redis", this::plain);
              }
              context.registerBean(
                  "cacheManager",
                  CacheManager.class,
                  () ->
                      new CompositeCacheManager(
                          new CaffeineCacheManager("other"),
                          isABean
                              ? context.getBean("redis", CacheManager.class)
                              : plain(context.getBean(RedisConnectionFactory.class))),
                  bean -> bean.setPrimary(true));
            });
    assertThatItIsProtected(
        fleet,
        stock -> stock.find("k"),
        stock -> fleet.get(1).getBean(CacheManager.class).getCache("stock").evict("k"));
    assertThatRedisHolds(app.redisKey("k"), "v3", HOUR);
  }

  @Test
  void caffeineOverRedis() {
    List<ConfigurableApplicationContext> fleet =
        twoNodes(
            context -> {
              context.registerBean(
                  "cacheManager",
                  CacheManager.class,
                  () -> plain(context.getBean(RedisConnectionFactory.class)),
                  bean -> bean.setPrimary(true));
              register(context, "near", factory -> new CaffeineCacheManager());
              context.registerBean(Shelves.class, () -> new Shelves(app.warehouse));
            });
    Map<Stock, Shelves> shelves =
        fleet.stream()
            .collect(
                Collectors.toMap(
                    node -> node.getBean(Stock.class), node -> node.getBean(Shelves.class)));
    assertThat(herd(fleet, stock -> shelves.get(stock).findInLayers("a"))).containsOnly("v1");
    assertThatRedisHolds(app.redisKey("a"), "v1", HOUR);

    Shelves one = fleet.get(0).getBean(Shelves.class);
    Cache near = fleet.get(0).getBean("near", CacheManager.class).getCache("stock");
    app.duringALoad(() -> one.findInLayers("k"), () -> one.deleteInLayers("k"));
    assertThat(near.get("k")).isNull();
    assertThat(one.findInLayers("k")).isEqualTo("v3");
    assertThat(near.get("k", String.class)).isEqualTo("v3");
    assertThatRedisHolds(app.redisKey("k"), "v3", HOUR);
  }

  @Test
  void aFinalManagerClass() {
    List<ConfigurableApplicationContext> fleet =
        twoNodes(
            context ->
                register(
                    context,
                    "cacheManager",
                    factory -> new FinalManager(plain(factory)::getCache)));
    assertThatItIsProtected(fleet);
    assertThatRedisHolds(app.redisKey("k"), "v3", HOUR);
    assertThat(fleet.get(0).getBean(CacheManager.class)).isExactlyInstanceOf(FinalManager.class);
  }

  @Test
  void bootsJCacheManager() {
    ConfigurableApplicationContext node =
        app.with(
                "spring.cache.cache-names=stock",
                "spring.cache.jcache.provider=com.github.benmanes.caffeine.jcache.spi.CaffeineCachingProvider")
            .startWith(context -> {});
    assertThatItIsProtected(List.of(node));
    assertThat(node.getBean(JCacheCacheManager.class).getCacheManager().getCache("stock").get("k"))
        .isEqualTo("v3");
  }

  @Test
  void aMockAndItsCachesSeeOnlyTheCallsThatSpringMakes() {
    CacheManager manager = Mockito.mock(CacheManager.class);
    Cache cache = Mockito.mock(Cache.class);
    ConfigurableApplicationContext node = app.start(factory -> manager);
    assertThat(node.getBean(CacheManager.class)).isSameAs(manager);
    Mockito.when(manager.getCache("stock")).thenReturn(cache);
    Mockito.when(cache.getName()).thenReturn("stock");

    assertThat(node.getBean(Stock.class).find("k")).isEqualTo("v1");

    Mockito.verify(cache).get("k");
    Mockito.verify(cache).put("k", "v1");
  }

  @Test
  void aSpyStaysItselfAndItsAnnotationsAreProtected() {
    ConfigurableApplicationContext node = app.start(factory -> Mockito.spy(plain(factory)));
    CacheManager spy = node.getBean(CacheManager.class);
    assertThat(AopUtils.isAopProxy(spy)).isFalse();
    Mockito.clearInvocations(spy); // Stock has annotations of Stampede's, which ask at start-up.

    node.getBean(Stock.class).delete("k");
    Mockito.verify(spy).getCache("stock");
    assertThatItIsProtected(List.of(node));
  }

  @Test
  void aSpiedCacheIsNotBypassed() {
    AtomicReference<Cache> spy = new AtomicReference<>();
    Stock stock =
        app.start(
                factory -> {
                  spy.set(Mockito.spy(plain(factory).getCache("stock")));
                  return new FinalManager(name -> spy.get());
                })
            .getBean(Stock.class);
    stock.delete("k");
    Mockito.verify(spy.get()).evict("k");
  }

  @Test
  void aTransactionAwareManagerGivesTheSameCacheEachTime() {
    CacheManager manager =
        app.start(factory -> RedisCacheManager.builder(factory).transactionAware().build())
            .getBean(CacheManager.class);
    assertThat(manager.getCache("stock")).isSameAs(manager.getCache("stock"));
  }

  @Test
  void codeThatReadsTheManagersFieldsStillFindsThem() {
    CacheManager manager = app.start(this::plain).getBean(CacheManager.class);
    manager.getCache("stock");
    Field field = ReflectionUtils.findField(AbstractCacheManager.class, "cacheMap");
    ReflectionUtils.makeAccessible(field);
    assertThat(ReflectionUtils.getField(field, manager))
        .asInstanceOf(InstanceOfAssertFactories.MAP)
        .containsOnlyKeys("stock");
  }

  @ParameterizedTest
  @EnumSource(names = {"FULL", "NODE"})
  void aManagerThatMakesACacheForEachCallIsProtectedAndLeaksNothing(ProtectionLevel level) {
    ConcurrentMap<Object, Object> values = new ConcurrentHashMap<>();
    ConfigurableApplicationContext node =
        app.start(
            factory ->
                new CacheManager() {
                  @Override
                  public Cache getCache(String name) {
                    return level == ProtectionLevel.FULL
                        ? plain(factory).getCache(name)
                        : new ConcurrentMapCache(name, values, true);
                  }

                  @Override
                  public Collection<String> getCacheNames() {
                    return List.of("stock");
                  }
                });
    assertThatItIsProtected(List.of(node));
    Stock stock = node.getBean(Stock.class);
    IntStream.range(0, 2000).forEach(i -> stock.find("k"));
    long before = heapAfterCollection();
    IntStream.range(0, 100_000).forEach(i -> stock.find("k"));
    eventually(
        () -> {
          stock.find("k");
          return heapAfterCollection() - before < 2_000_000;
        });
    assertThat(levels(node)).containsExactly(level);
  }

  private static long heapAfterCollection() {
    ManagementFactory.getMemoryMXBean().gc();
    return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
  }

  private void assertThatItIsProtected(List<ConfigurableApplicationContext> fleet) {
    assertThatItIsProtected(fleet, stock -> stock.find("k"), stock -> stock.delete("k"));
  }

  /** A herd loads v1, the last node's eviction beats the first one's load of v2, and v3 stays. */
  private void assertThatItIsProtected(
      List<ConfigurableApplicationContext> fleet,
      Function<Stock, String> read,
      Consumer<Stock> evict) {
    Stock first = fleet.get(0).getBean(Stock.class);
    Stock last = fleet.get(fleet.size() - 1).getBean(Stock.class);
    assertThat(herd(fleet, read)).containsOnly("v1");
    evict.accept(last);
    app.duringALoad(() -> read.apply(first), () -> evict.accept(last));
    assertThat(List.of(read.apply(last), read.apply(first))).containsOnly("v3");
  }

  private List<String> herd(
      List<ConfigurableApplicationContext> fleet, Function<Stock, String> read) {
    return Herds.run(
        app,
        fleet.stream()
            .map(node -> node.getBean(Stock.class))
            .<Supplier<String>>map(stock -> () -> read.apply(stock))
            .toList());
  }

  private void assertThatRedisHolds(String key, String value, Duration ttl) {
    assertThat(redis.text("GET", key)).isEqualTo(value);
    assertThat(redis.number("TTL", key)).isBetween(ttl.toSeconds() * 4 / 5, ttl.toSeconds());
  }

  private static Stream<ProtectionLevel> levels(ConfigurableApplicationContext node) {
    return node.getBean(InPlaceCaches.class).describe().stream().map(CacheProtection::level);
  }

  private List<ConfigurableApplicationContext> twoNodes(
      Consumer<AnnotationConfigApplicationContext> beans) {
    return List.of(app.startWith(beans), app.startWith(beans));
  }

  private static void register(
      AnnotationConfigApplicationContext context,
      String name,
      Function<RedisConnectionFactory, CacheManager> manager) {
    context.registerBean(
        name,
        CacheManager.class,
        () -> manager.apply(context.getBean(RedisConnectionFactory.class)));
  }

  private RedisCacheManager plain(RedisConnectionFactory factory) {
    return new RedisCacheManager(writer(factory), app.configuration(HOUR));
  }

  private static RedisCacheWriter writer(RedisConnectionFactory factory) {
    return RedisCacheWriter.nonLockingRedisCacheWriter(factory);
  }

  private static RedisCacheWriter withWildcards(RedisCacheWriter writer) {
    return (RedisCacheWriter)
        Proxy.newProxyInstance(
            RedisCacheWriter.class.getClassLoader(),
            new Class<?>[] {RedisCacheWriter.class},
            (self, method, arguments) -> {
              if (method.getName().equals("remove")) {
                writer.clean((String) arguments[0], (byte[]) arguments[1]);
                return null;
              }
              return AopUtils.invokeJoinpointUsingReflection(writer, method, arguments);
            });
  }

  private record FinalManager(Function<String, Cache> caches) implements CacheManager {
    @Override
    public Cache getCache(String name) {
      return caches.apply(name);
    }

    @Override
    public Collection<String> getCacheNames() {
      return List.of("stock");
    }
  }

  static class Shelves {
    private final Stock.Warehouse warehouse;

    Shelves(Stock.Warehouse warehouse) {
      this.warehouse = warehouse;
    }

    @Cacheable("stock#86400")
    public String findForADay(String id) {
      return warehouse.load();
    }

    @Cacheable(cacheNames = "stock", cacheManager = "second")
    public String findInSecond(String id) {
      return warehouse.load();
    }

    @Caching(
        cacheable = {@Cacheable(cacheNames = "stock", cacheManager = "near"), @Cacheable("stock")})
    public String findInLayers(String id) {
      return warehouse.load();
    }

    @Caching(
        evict = {@CacheEvict(cacheNames = "stock", cacheManager = "near"), @CacheEvict("stock")})
    public void deleteInLayers(String id) {}
  }
}
