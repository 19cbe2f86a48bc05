package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.StampedeCacheable;
import io.github.stampede.testbed.TcpProxy;
import io.github.stampede.testbed.TestRedis;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.Context;

/** While Redis keeps its replies back, an event loop that made a call is free for other work. */
@Tag("redis")
class EventLoopTest {
  private static final Database database = new Database();
  private static TcpProxy proxy;
  private static Node node;
  private static Scheduler loop;

  private final Row row = database.newRow();

  @BeforeAll
  static void start() {
    proxy = TcpProxy.start(TestRedis.shared());
    node =
        Node.running(Catalogue.class, Reactive.class)
            .sharing(database)
            .at(proxy.host(), proxy.port())
            .with("stampede.redis.timeout=120s", "stampede.defaults.load-timeout=120s")
            .start();
    loop = Schedulers.newSingle("event-loop");
    CallStyle.OWN.read(node, database.newRow());
  }

  @AfterAll
  static void stop() {
    loop.dispose();
    node.close();
    proxy.close();
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.MATCH_ALL, names = CallStyle.ASYNC)
  void aReadDoesNotBlockIt(CallStyle style) {
    assertThat(whileRedisIsSilent(() -> style.start(node, row))).isEqualTo(row.version(1));
  }

  static Stream<BiFunction<Catalogue, Row, CompletableFuture<?>>> writes() {
    return Stream.of(
        (catalogue, row) -> catalogue.evictFuture(row.id),
        (catalogue, row) -> catalogue.evictMono(row.id).toFuture(),
        (catalogue, row) -> catalogue.evictFirstFlux(row.id).next().toFuture(),
        (catalogue, row) -> catalogue.evictKeysMono(row.id).toFuture(),
        (catalogue, row) -> catalogue.putFuture(row.version(2)),
        (catalogue, row) -> catalogue.putMono(row.version(2)).toFuture());
  }

  @ParameterizedTest
  @MethodSource("writes")
  void aWriteDoesNotBlockItAndItsResultWaitsForRedis(
      BiFunction<Catalogue, Row, CompletableFuture<?>> write) {
    CallStyle.OWN.read(node, row);
    row.update(2);

    Object thread =
        whileRedisIsSilent(
            () ->
                write
                    .apply(node.bean(Catalogue.class), row)
                    .thenApply(result -> Thread.currentThread().getName()));

    assertThat(thread).asString().doesNotContain("lettuce");
    assertThat(CallStyle.OWN.read(node, row)).isEqualTo(row.version(2));
  }

  @Test
  void aDirectEvictionIsSentWithoutBlockingIt() {
    CallStyle.OWN.read(node, row);

    whileRedisIsSilent(
        () -> {
          node.cache(Catalogue.CACHE).evict(row.id);
          return node.cache(Catalogue.CACHE).retrieve("anything");
        });

    assertThat(node.cache(Catalogue.CACHE).get(row.id)).isNull();
  }

  @Test
  void aMonoThatNobodySubscribesToHoldsNothing() {
    Mono<Product> unused = node.bean(Catalogue.class).springMono(row.id);

    assertThat(CallStyle.OWN.read(node, row)).isEqualTo(row.version(1));
    assertThat(unused.block()).isEqualTo(row.version(1));
    assertThat(row.loads()).isOne();
  }

  @Test
  void theSubscribersContextReachesTheLoader() {
    Mono<String> user = Mono.deferContextual(context -> Mono.just(context.get("user")));

    assertThat(
            node.bean(Reactive.class)
                .cached(row.id, user)
                .contextWrite(Context.of("user", "ann"))
                .block())
        .isEqualTo("ann");
  }

  @Test
  void aLoaderThatAsksForItsOwnKeyOnAnotherThreadRunsThrough() {
    Reactive reactive = node.bean(Reactive.class);
    Mono<String> again =
        Mono.defer(() -> reactive.cached(row.id, Mono.just("inner"))).subscribeOn(loop);

    assertThat(reactive.cached(row.id, again).block(Eventually.LIMIT)).isEqualTo("inner");
  }

  @Test
  void anEvictingFluxKeepsAllItsItems() {
    assertThat(node.bean(Reactive.class).evicting(row.id, Flux.just(1, 2, 3)).collectList().block())
        .containsExactly(1, 2, 3);
  }

  @Test
  void cancellingAWriteStopsItAndStillEvicts() {
    CallStyle.OWN.read(node, row);
    AtomicBoolean stopped = new AtomicBoolean();

    node.bean(Reactive.class)
        .evicting(row.id, Flux.<Integer>never().doOnCancel(() -> stopped.set(true)))
        .subscribe()
        .dispose();

    Eventually.holds(() -> stopped.get() && node.cache(Catalogue.CACHE).get(row.id) == null);
  }

  private static <T> T whileRedisIsSilent(Supplier<CompletableFuture<T>> call) {
    CompletableFuture<T> result;
    proxy.hold(TcpProxy.Direction.REPLIES);
    try {
      result = Eventually.result(CompletableFuture.supplyAsync(call, loop::schedule));
      proxy.awaitHeld(TcpProxy.Direction.REPLIES);
      assertThat(CompletableFuture.runAsync(() -> {}, loop::schedule))
          .succeedsWithin(Eventually.LIMIT);
      assertThat(result).isNotDone();
    } finally {
      proxy.release(TcpProxy.Direction.REPLIES);
    }
    return Eventually.result(result);
  }

  @CacheConfig(cacheNames = Catalogue.CACHE)
  static class Reactive {
    @StampedeCacheable(key = "#key")
    public Mono<String> cached(String key, Mono<String> load) {
      return load;
    }

    @CacheEvict(key = "#key")
    public Flux<Integer> evicting(String key, Flux<Integer> write) {
      return write;
    }
  }
}
