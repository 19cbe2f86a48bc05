package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.Caching;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.KeyGenerator;
import org.springframework.cache.support.NoOpCache;
import org.springframework.context.annotation.Bean;
import reactor.core.publisher.Mono;

/** Spring's annotations give the same results and calls as they do on Spring's own cache. */
@Tag("redis")
class SpringParityTest {
  private static Node ours;
  private static Node springs;

  @BeforeAll
  static void start() {
    ours = Node.running(Service.class, Beans.class).start();
    springs =
        Node.running(Service.class, Beans.class)
            .withoutStarter()
            .with("spring.cache.type=simple")
            .start();
  }

  @AfterAll
  static void stop() {
    ours.close();
    springs.close();
  }

  static Stream<Arguments> scripts() {
    return Stream.of(
        script("unless", s -> s.unlessOdd(), s -> s.unlessOdd(), s -> s.unlessOdd()),
        script(
            "condition",
            s -> s.ifPositive(0),
            s -> s.ifPositive(0),
            s -> s.ifPositive(1),
            s -> s.ifPositive(1)),
        script(
            "arguments",
            s -> s.pair("a, b", "c"),
            s -> s.pair("a", "b, c"),
            s -> s.pair("a, b", "c"),
            s -> s.pair(null, null)),
        script(
            "varargs",
            s -> s.many("a", "b"),
            s -> s.pair("a", "b"),
            s -> s.many("c"),
            s -> s.byKey("c"),
            s -> s.many()),
        script(
            "varargs by name",
            s -> s.manyByName("a", "b"),
            s -> s.manyByName("a", "b"),
            s -> s.manyByName("a"),
            s -> s.byKey("a")),
        script("root and beans", s -> s.byRoot("x"), s -> s.byKey("byRoot/main/x/Service/7/2")),
        script(
            "paths",
            s -> s.byPath(new Product("p", 1)),
            s -> s.byKey("p"),
            s -> s.byPath(null),
            s -> s.byPath(new Product(null, 1))),
        script(
            "key generator",
            s -> s.generated("a"),
            s -> s.generated("b"),
            s -> s.byKey("generated")),
        script(
            "resolver",
            s -> s.resolved("main", "r"),
            s -> s.resolved("side", "r"),
            s -> s.byKey("r"),
            s -> s.resolved("none", "r"),
            s -> s.resolved("none", "r")),
        script(
            "a hit in the second cache",
            s -> s.byKey("k"),
            s -> s.both("k"),
            s -> s.resolved("side", "k")),
        script(
            "a miss fills both caches",
            s -> s.both("k"),
            s -> s.byKey("k"),
            s -> s.resolved("side", "k")),
        script(
            "two operations",
            s -> s.twice("a", "b"),
            s -> s.byKey("a"),
            s -> s.byKey("b"),
            s -> s.twice("c", "a")),
        script(
            "an eviction on a hit",
            s -> s.readAndEvict("a", "b"),
            s -> s.byKey("b"),
            s -> s.readAndEvict("a", "b"),
            s -> s.byKey("b")),
        script(
            "a put beside a read",
            s -> s.readOrPut("k", false),
            s -> s.readOrPut("k", false),
            s -> s.readOrPut("k", true),
            s -> s.byKey("k")),
        script(
            "a put of an Optional",
            s -> s.put(true),
            s -> s.byKey("put"),
            s -> s.put(false),
            s -> s.byKey("put")),
        script(
            "a failing method",
            s -> s.byKey("early"),
            s -> s.byKey("late"),
            s -> s.failEvicting(),
            s -> s.byKey("early"),
            s -> s.byKey("late")),
        script(
            "a failing Mono",
            s -> s.byKey("early"),
            s -> s.byKey("late"),
            s -> s.failLater().block(),
            s -> s.byKey("early"),
            s -> s.byKey("late")),
        script(
            "a clear by result",
            s -> s.byKey("k"),
            s -> s.clearIf(false),
            s -> s.byKey("k"),
            s -> s.clearIf(true),
            s -> s.byKey("k")),
        script("a checked exception", s -> s.failChecked(), s -> s.failChecked()),
        script("no result", s -> s.nothing(), s -> s.nothing(), s -> s.byKey("k")));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("scripts")
  void aScriptHasTheSameOutcome(String name, List<Step> steps) {
    assertThat(run(steps, ours)).isEqualTo(run(steps, springs));
  }

  @Test
  void theCachesThatAnnotationsNameExistFromTheStart() {
    assertThat(ours.manager().getCacheNames()).contains("unused");
  }

  private static List<String> run(List<Step> steps, Node node) {
    Service service = node.bean(Service.class);
    service.reset();
    List<String> outcomes = new ArrayList<>();
    for (Step step : steps) {
      try {
        outcomes.add(String.valueOf(step.take(service)));
      } catch (Exception e) {
        outcomes.add(e.getClass().getName());
      }
    }
    assertThat(service.calls()).isPositive();
    return outcomes;
  }

  private static Arguments script(String name, Step... steps) {
    return Arguments.of(name, List.of(steps));
  }

  interface Step {
    Object take(Service service) throws Exception;
  }

  /** Each result is the number of the call that made it. */
  @CacheConfig(cacheNames = "main")
  static class Service {
    private int calls;

    @CacheEvict(
        cacheNames = {"main", "side"},
        allEntries = true)
    public void reset() {
      calls = 0;
    }

    public int calls() {
      return calls;
    }

    @Cacheable
    public Integer byKey(String key) {
      return ++calls;
    }

    @Cacheable("unused")
    public Integer unused() {
      return ++calls;
    }

    @Cacheable(unless = "#result % 2 == 1")
    public Integer unlessOdd() {
      return ++calls;
    }

    @Cacheable(condition = "#a0 > 0")
    public Integer ifPositive(int number) {
      return ++calls;
    }

    @Cacheable
    public Integer pair(String first, String second) {
      return ++calls;
    }

    @Cacheable
    public Integer many(String... keys) {
      return ++calls;
    }

    @Cacheable(key = "#keys instanceof T(String) ? #keys : #keys.length")
    public Integer manyByName(String... keys) {
      return ++calls;
    }

    @Cacheable(
        key =
            "methodName + '/' + caches[0].name + '/' + args[0] + '/' + #root.targetClass.simpleName + '/' + @seven + '/' + T(Math).max(1, 2)")
    public Integer byRoot(String key) {
      return ++calls;
    }

    @Cacheable(key = "#product.id")
    public Integer byPath(Product product) {
      return ++calls;
    }

    @Cacheable(keyGenerator = "methodName")
    public Integer generated(String ignored) {
      return ++calls;
    }

    @Cacheable(cacheResolver = "firstArgument", key = "#key")
    public Integer resolved(String cache, String key) {
      return ++calls;
    }

    @Cacheable({"side", "main"})
    public Integer both(String key) {
      return ++calls;
    }

    @Caching(cacheable = {@Cacheable(key = "#first"), @Cacheable(key = "#second", unless = "true")})
    public Integer twice(String first, String second) {
      return ++calls;
    }

    @Caching(cacheable = @Cacheable(key = "#read"), evict = @CacheEvict(key = "#evicted"))
    public Integer readAndEvict(String read, String evicted) {
      return ++calls;
    }

    @Cacheable(key = "#key")
    @CachePut(key = "#key", condition = "#force")
    public Integer readOrPut(String key, boolean force) {
      return ++calls;
    }

    @CachePut(key = "'put'", unless = "#result == null")
    public Optional<Integer> put(boolean present) {
      return Optional.of(++calls).filter(call -> present);
    }

    @Caching(
        evict = {
          @CacheEvict(key = "'early'", beforeInvocation = true),
          @CacheEvict(key = "'late'")
        })
    public Integer failEvicting() {
      throw new UnsupportedOperationException();
    }

    @Caching(
        evict = {
          @CacheEvict(key = "'early'", beforeInvocation = true),
          @CacheEvict(key = "'late'")
        })
    public Mono<Integer> failLater() {
      return Mono.error(new UnsupportedOperationException());
    }

    @CacheEvict(allEntries = true, condition = "#result.present")
    public Optional<Integer> clearIf(boolean clear) {
      return Optional.of(0).filter(zero -> clear);
    }

    @Cacheable
    public Integer failChecked() throws IOException {
      calls++;
      throw new IOException();
    }

    @Cacheable
    public Void nothing() {
      calls++;
      return null;
    }
  }

  @EnableCaching
  static class Beans {
    @Bean
    Integer seven() {
      return 7;
    }

    @Bean
    KeyGenerator methodName() {
      return (target, method, arguments) -> method.getName();
    }

    @Bean
    CacheResolver firstArgument(CacheManager manager) {
      return call -> {
        String name = (String) call.getArgs()[0];
        return List.of(name.equals("none") ? new NoOpCache(name) : manager.getCache(name));
      };
    }
  }
}
