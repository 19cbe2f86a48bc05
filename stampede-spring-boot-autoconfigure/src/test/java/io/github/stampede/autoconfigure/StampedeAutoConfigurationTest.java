package io.github.stampede.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.github.stampede.StampedeCacheManager;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.TcpProxy;
import io.github.stampede.testbed.TestRedis;
import java.io.Serializable;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.boot.LazyInitializationBeanFactoryPostProcessor;
import org.springframework.boot.autoconfigure.AutoConfigurationPackages;
import org.springframework.boot.autoconfigure.data.redis.RedisConnectionDetails;
import org.springframework.boot.diagnostics.FailureAnalysis;
import org.springframework.boot.diagnostics.FailureAnalyzer;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.BeanFactoryCacheOperationSourceAdvisor;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.io.support.SpringFactoriesLoader;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.serializer.JdkSerializationRedisSerializer;
import org.springframework.data.redis.serializer.RedisSerializer;
import org.springframework.util.ReflectionUtils;

@ExtendWith(OutputCaptureExtension.class)
class StampedeAutoConfigurationTest {
  static class Counter {
    private final AtomicInteger calls = new AtomicInteger();

    @Cacheable("counts")
    public int next() {
      return calls.incrementAndGet();
    }
  }

  @Configuration(proxyBeanMethods = false)
  @EnableCaching(order = 17)
  static class OwnCaching {}

  record Note(String text) implements Serializable {}

  private final ApplicationContextRunner inMemory =
      Contexts.inMemory().withBean(Counter.class).withPropertyValues("stampede.defaults.beta=0");

  @Test
  void cachingIsOnWithoutAnyAnnotationAndWithoutAWarning(CapturedOutput output) {
    inMemory.run(
        context -> {
          assertThat(context).getBean(CacheManager.class).isInstanceOf(StampedeCacheManager.class);
          assertThat(twoCalls(context)).containsExactly(1, 1);
        });
    assertThat(output).doesNotContain("not eligible for getting processed", "Not protected");
  }

  @Test
  void theApplicationsOwnEnableCachingKeepsItsAttributes() {
    inMemory
        .withUserConfiguration(OwnCaching.class)
        .run(
            context -> {
              assertThat(context.getBean(BeanFactoryCacheOperationSourceAdvisor.class).getOrder())
                  .isEqualTo(17);
              assertThat(twoCalls(context)).containsExactly(1, 1);
            });
  }

  @Test
  void typeNoneCachesNothingAndNeedsNoRedisYetTheManagerCanBeInjected() {
    ApplicationContextRunner off =
        Contexts.bare()
            .withBean(Counter.class)
            .withPropertyValues("spring.cache.type=NONE", "stampede.caches.counts.enabled=true");
    for (ApplicationContextRunner runner :
        List.of(off, off.withUserConfiguration(OwnCaching.class))) {
      runner.run(
          context -> {
            assertThat(twoCalls(context)).containsExactly(1, 2);
            StampedeCacheManager manager = context.getBean(StampedeCacheManager.class);
            manager.evictTag("any");
            manager.getCache("counts").put("k", "v");
            assertThat(manager.getCache("counts").get("k")).isNull();
          });
    }
  }

  @Test
  void aMissingOrAmbiguousConnectionFactoryIsExplained() {
    Contexts.bare()
        .run(
            context ->
                assertThat(context)
                    .getFailure()
                    .rootCause()
                    .hasMessageContainingAll("RedisConnectionFactory", "stampede.store=memory"));
    // Neither is ever connected.
    Contexts.bare()
        .withBean("one", LettuceConnectionFactory.class, LettuceConnectionFactory::new)
        .withBean("two", LettuceConnectionFactory.class, LettuceConnectionFactory::new)
        .run(
            context ->
                assertThat(context).getFailure().rootCause().hasMessageContaining("@Primary"));
  }

  @Test
  void aBadPropertyStopsEvenALazyApplicationWithAnAnalysis() {
    inMemory
        .withPropertyValues("stampede.defaults.jitter=7")
        .withInitializer(
            context ->
                context.addBeanFactoryPostProcessor(
                    new LazyInitializationBeanFactoryPostProcessor()))
        .run(
            context -> {
              FailureAnalyzer analyzer =
                  SpringFactoriesLoader.forDefaultResourceLocation()
                      .load(FailureAnalyzer.class, (type, name, failure) -> {})
                      .stream()
                      .filter(InvalidSettingsAnalyzer.class::isInstance)
                      .findAny()
                      .orElseThrow();
              FailureAnalysis analysis = analyzer.analyze(context.getStartupFailure());
              assertThat(analysis.getDescription()).contains("'7'", "stampede.defaults.jitter");
              assertThat(analysis.getAction()).contains("from 0 to 1");
            });
  }

  @Test
  void aSerializerIsChosenByItsBeansName() {
    List<Object> written = new CopyOnWriteArrayList<>();
    RedisSerializer<Object> recording =
        new JdkSerializationRedisSerializer() {
          @Override
          public byte[] serialize(Object value) {
            written.add(value);
            return super.serialize(value);
          }
        };
    ApplicationContextRunner runner = inMemory.withPropertyValues("stampede.serializer=mine");
    runner
        .withBean("mine", RedisSerializer.class, () -> recording)
        .run(context -> assertThat(twoCalls(context)).containsExactly(1, 1));
    assertThat(written).contains(1);
    runner.run(
        context ->
            assertThat(context)
                .getFailure()
                .rootCause()
                .hasMessageContainingAll("'mine'", "stampede.serializer", "json, jdk"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"json", "jdk"})
  void onlyTheApplicationsPackagesAndTheListedOnesAreTrusted(String serializer) {
    ApplicationContextRunner runner =
        inMemory.withPropertyValues("stampede.serializer=" + serializer);
    String own = Note.class.getPackageName();
    runner.run(context -> assertThat(untypedRoundTrip(context)).isNull());
    runner
        .withPropertyValues("stampede.trusted-packages=" + own)
        .run(context -> assertThat(untypedRoundTrip(context)).isEqualTo(new Note("n")));
    runner
        .withInitializer(
            context ->
                AutoConfigurationPackages.register(
                    (BeanDefinitionRegistry) context.getBeanFactory(), own))
        .run(context -> assertThat(untypedRoundTrip(context)).isEqualTo(new Note("n")));
  }

  @Test
  void valuesAreDecodedByTheContextsClassLoaderAsDevToolsNeeds() throws Exception {
    byte[] bytes;
    try (var in =
        Note.class.getResourceAsStream("/" + Note.class.getName().replace('.', '/') + ".class")) {
      bytes = in.readAllBytes();
    }
    var reloading =
        new ClassLoader(getClass().getClassLoader()) {
          final Class<?> reloaded = defineClass(Note.class.getName(), bytes, 0, bytes.length);
        };
    Contexts.inMemory()
        .withClassLoader(reloading)
        .withPropertyValues("stampede.trusted-packages=" + Note.class.getPackageName())
        .run(
            context -> {
              Object note =
                  ReflectionUtils.accessibleConstructor(reloading.reloaded, String.class)
                      .newInstance("n");
              Cache cache = context.getBean(CacheManager.class).getCache("notes");
              cache.put("k", note);
              assertThat(cache.get("k").get()).isNotSameAs(note).isEqualTo(note);
            });
  }

  @Test
  @Tag("redis")
  void connectionDetailsLeadToTheRightRedisAndBootsPrefixToKeysOfOurOwn() {
    try (RedisProcess redis = RedisProcess.start();
        RedisProcess decoy = RedisProcess.start()) {
      RedisConnectionDetails details =
          new RedisConnectionDetails() {
            @Override
            public Standalone getStandalone() {
              return Standalone.of(redis.host(), redis.port());
            }
          };
      redis.call("SET", "shop:counts::SimpleKey []", "old");
      Contexts.at(decoy.host(), decoy.port())
          .withBean(RedisConnectionDetails.class, () -> details)
          .withBean(Counter.class)
          .withPropertyValues("spring.cache.redis.key-prefix=shop:")
          .run(
              context -> {
                assertThat(context.getBean(Counter.class).next()).isEqualTo(1);
                await().until(() -> !redis.list("KEYS", "shop:stampede:{counts:*}").isEmpty());
                context.getBean(CacheManager.class).getCache("counts").clear();
                assertThat(redis.text("GET", "shop:counts::SimpleKey []")).isEqualTo("old");
                assertThat(decoy.number("DBSIZE")).isZero();
              });
    }
  }

  @Test
  @Tag("redis")
  void theApplicationStartsAndAnswersWhileRedisIsAway() {
    try (TcpProxy proxy = TcpProxy.start(TestRedis.shared())) {
      proxy.refuseConnections();
      Contexts.at(proxy.host(), proxy.port())
          .withBean(Counter.class)
          .withPropertyValues("stampede.redis.timeout=500ms")
          .run(context -> assertThat(context.getBean(Counter.class).next()).isEqualTo(1));
    }
  }

  private static List<Integer> twoCalls(ApplicationContext context) {
    Counter counter = context.getBean(Counter.class);
    return List.of(counter.next(), counter.next());
  }

  private static Object untypedRoundTrip(ApplicationContext context) {
    Cache cache = context.getBean(CacheManager.class).getCache("notes");
    cache.put("k", new Note("n"));
    Cache.ValueWrapper found = cache.get("k");
    return found == null ? null : found.get();
  }
}
