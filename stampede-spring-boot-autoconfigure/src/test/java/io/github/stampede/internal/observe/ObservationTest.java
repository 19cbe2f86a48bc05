package io.github.stampede.internal.observe;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.awaitility.Awaitility.await;

import io.github.stampede.StampedeCacheable;
import io.github.stampede.autoconfigure.Contexts;
import io.micrometer.common.KeyValues;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationHandler;
import io.micrometer.observation.ObservationRegistry;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

class ObservationTest {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  private final ObservationRegistry registry = ObservationRegistry.create();
  private final List<Observation.Context> stopped = new CopyOnWriteArrayList<>();

  @Test
  void aLoadLiesBetweenItsCallerAndItsQueryAndAHitIsNotObserved() {
    run(
        products -> {
          observe("request", () -> products.find("alice", () -> observe("query", () -> "value")));
          products.find("alice", () -> "again");

          assertThat(stopped)
              .map(ObservationTest::ancestry)
              .containsExactly(
                  "request > stampede.load > query", "request > stampede.load", "request");
          assertThat(stopped.get(1).getAllKeyValues())
              .isEqualTo(
                  KeyValues.of(
                      "cache",
                      "products",
                      "cache.manager",
                      "cacheManager",
                      "cause",
                      "miss",
                      "key.count",
                      "1"));
          assertThat(registry.getCurrentObservation()).isNull();
        });
  }

  @Test
  void aFailedLoadCarriesTheMethodsOwnException() {
    run(
        products -> {
          IllegalStateException failure = new IllegalStateException("down");
          Supplier<String> failing =
              () -> {
                throw failure;
              };
          assertThatIllegalStateException().isThrownBy(() -> products.find("k", failing));
          assertThat(stopped)
              .singleElement()
              .extracting(Observation.Context::getError)
              .isSameAs(failure);
        });
  }

  @Test
  void anAsynchronousLoadIsObservedUntilItsFutureCompletes() {
    run(
        products -> {
          CompletableFuture<String> query = new CompletableFuture<>();
          CompletableFuture<String> answer = observe("request", () -> products.future("k", query));
          await().atMost(PATIENCE).until(() -> query.getNumberOfDependents() > 0);
          assertThat(stopped).map(ObservationTest::ancestry).containsExactly("request");

          query.complete("value");
          answer.join();
          awaitStopped("request > stampede.load");
        });
  }

  @Test
  void aReactiveLoadLiesBetweenTheSubscribersObservationAndItsQuery() {
    run(
        products -> {
          Observation request = Observation.start("request", registry);
          Mono<String> parentOfQuery =
              Mono.deferContextual(
                  context ->
                      Mono.just(
                          ancestry(
                              context.<Observation>get("micrometer.observation").getContext())));

          String seen =
              products
                  .mono("k", parentOfQuery)
                  .contextWrite(Context.of("micrometer.observation", request))
                  .block();
          awaitStopped("request > stampede.load");
          assertThat(seen).isEqualTo("request > stampede.load");
        });
  }

  @Test
  void aBackgroundRefreshIsAChildOfTheCallThatStartedIt() {
    run(
        products -> {
          products.brief("k", () -> "old");
          await()
              .atMost(PATIENCE)
              .until(
                  () ->
                      observe(
                              "request",
                              () -> products.brief("k", () -> Thread.currentThread().getName()))
                          .startsWith("stampede-"));

          awaitStopped("request > stampede.load");
          assertThat(stopped)
              .filteredOn(it -> ancestry(it).equals("request > stampede.load"))
              .allSatisfy(
                  it ->
                      assertThat(it.getLowCardinalityKeyValue("cause").getValue())
                          .endsWith("_refresh"));
        });
  }

  private void awaitStopped(String ancestry) {
    await()
        .atMost(PATIENCE)
        .untilAsserted(() -> assertThat(stopped).map(ObservationTest::ancestry).contains(ancestry));
  }

  private <T> T observe(String name, Supplier<T> work) {
    return Observation.createNotStarted(name, registry).observe(work);
  }

  private static String ancestry(Observation.ContextView context) {
    return context.getParentObservation() == null
        ? context.getName()
        : ancestry(context.getParentObservation().getContextView()) + " > " + context.getName();
  }

  private void run(Consumer<Products> test) {
    registry
        .observationConfig()
        .observationHandler(
            new ObservationHandler<>() {
              @Override
              public void onStop(Observation.Context context) {
                stopped.add(context);
              }

              @Override
              public boolean supportsContext(Observation.Context context) {
                return true;
              }
            });
    Applications.observed(Contexts.inMemory())
        .withBean(ObservationRegistry.class, () -> registry)
        .withBean(Products.class)
        .run(context -> test.accept(context.getBean(Products.class)));
  }

  static class Products {
    @StampedeCacheable(cacheNames = "products", key = "#key")
    public String find(String key, Supplier<String> query) {
      return query.get();
    }

    @StampedeCacheable(
        cacheNames = "products",
        key = "#key",
        ttl = "1ms",
        staleWhileRevalidate = "1h")
    public String brief(String key, Supplier<String> query) {
      return query.get();
    }

    @StampedeCacheable(cacheNames = "products", key = "#key")
    public CompletableFuture<String> future(String key, CompletableFuture<String> query) {
      return query;
    }

    @StampedeCacheable(cacheNames = "products", key = "#key")
    public Mono<String> mono(String key, Mono<String> query) {
      return query;
    }
  }
}
