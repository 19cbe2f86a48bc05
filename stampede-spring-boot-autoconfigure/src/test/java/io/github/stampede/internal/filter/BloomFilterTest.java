package io.github.stampede.internal.filter;

import static io.github.stampede.many.EngineNode.eventually;
import static io.github.stampede.many.EngineNode.key;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.StampedeExistingKeys;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.engine.CacheDefinition;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.EngineEnvironment;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.write.WriteResult;
import io.github.stampede.internal.store.Store;
import io.github.stampede.many.EngineNode;
import io.github.stampede.many.RedisDeployment;
import io.github.stampede.many.Resources;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.TcpProxy;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.springframework.data.redis.connection.RedisConnectionFactory;

@Tag("redis")
class BloomFilterTest {
  private static final long ABSENT = -1;
  private static final FilterSettings USUAL =
      new FilterSettings(1000, 0.001, Duration.ZERO, Duration.ZERO);

  @RegisterExtension final Resources resources = new Resources();
  private final Set<Long> rows = new ConcurrentSkipListSet<>(Set.of(1L));
  private final AtomicInteger opened = new AtomicInteger();
  private final AtomicInteger closed = new AtomicInteger();
  private volatile Runnable afterSnapshot = () -> {};
  private RedisProcess redis;
  private RedisConnectionFactory factory;

  @BeforeEach
  void startRedis() {
    redis = resources.add(RedisProcess.start());
    factory = resources.add(RedisDeployment.connect(redis.host(), redis.port()));
  }

  @Test
  void oneNodeBuildsAndNodesWithOtherSettingsUseItsFilter() {
    Member keeper = keeper(USUAL);
    Member other = member().start(new FilterSettings(5_000_000, 0.2, Duration.ZERO, Duration.ZERO));

    rows.addAll(Set.of(2L, 3L));
    other.engine.writes().evict(other.cacheState, key(2)).join();
    other
        .engine
        .writes()
        .put(other.cacheState, EngineNode.typedKey(3), new Loaded.Value("row"))
        .join();

    for (Member member : List.of(keeper, other)) {
      assertThat(LongStream.of(1, 2, 3, ABSENT).mapToObj(member::refuses))
          .containsExactly(false, false, false, true);
    }
    assertThat(opened).hasValue(1);
    assertThat(closed).hasValue(1);
  }

  @Test
  void aRowThatIsCreatedAfterTheSourceWasReadIsNotHidden() {
    Member writer = member();
    AtomicBoolean refusedMeanwhile = new AtomicBoolean(true);
    Member keeper = member();
    afterSnapshot =
        () -> {
          rows.add(2L);
          writer.engine.writes().evict(writer.cacheState, key(2)).join();
          refusedMeanwhile.set(keeper.refuses(ABSENT));
        };

    keeper.start(USUAL).awaitFilter();

    assertThat(refusedMeanwhile).isFalse();
    assertThat(keeper.find(2)).isEqualTo("row");
  }

  @Test
  void theSourceIsReadOnlyOnceWhatTheLastFilterKnewHasHadTimeToReachIt() {
    Duration lag = Duration.ofMillis(300);
    AtomicLong readAt = new AtomicLong();
    afterSnapshot = () -> readAt.set(System.nanoTime());
    Member keeper = member();
    long start = System.nanoTime();

    keeper.start(new FilterSettings(1000, 0.001, Duration.ZERO, lag)).awaitFilter();

    assertThat(readAt.get() - start).isGreaterThanOrEqualTo(lag.toNanos());
  }

  @Test
  void aClearForgetsTheFilterAtOnceAndItIsBuiltAgain() {
    Member keeper = keeper(USUAL);
    rows.add(2L);
    assertThat(keeper.find(2)).isNull();

    keeper.engine.writes().clear(keeper.cacheState.name()).join();

    assertThat(keeper.find(2)).isEqualTo("row");
    keeper.awaitFilter();
    assertThat(keeper.refuses(2)).isFalse();
  }

  @Test
  void aClearDuringABuildEndsThatBuild() {
    Member writer = member();
    afterSnapshot =
        () -> {
          if (rows.add(2L)) {
            writer.engine.writes().clear(writer.cacheState.name()).join();
          }
        };

    Member keeper = keeper(USUAL);

    assertThat(keeper.refuses(2)).isFalse();
    assertThat(opened).hasValueGreaterThan(1);
  }

  @Test
  void aPeriodicRebuildFindsUntoldRowsAndForgetsDeletedOnes() {
    Member keeper = keeper(new FilterSettings(1000, 0.001, Duration.ofMillis(1), Duration.ZERO));

    rows.add(2L);
    rows.remove(1L);

    eventually(() -> keeper.refuses(1));
    assertThat(keeper.refuses(2)).isFalse();
  }

  @Test
  void aFilterThatRedisEvictedIsBuiltAgain() {
    Member keeper = keeper(USUAL);
    rows.add(2L);

    assertThat(redis.number("DEL", "t:{#products}:x:filter")).isOne();

    assertThat(keeper.find(2)).isEqualTo("row");
    keeper.awaitFilter();
  }

  @Test
  void anEvictionOnAFullRedisSucceedsAndItsRowIsFound() {
    Member keeper = keeper(USUAL);
    redis.call("CONFIG", "SET", "maxmemory", "1");
    rows.add(2L);

    WriteResult written = keeper.engine.writes().evict(keeper.cacheState, key(2)).join();

    assertThat(written.storeFailure()).isNull();
    assertThat(keeper.find(2)).isEqualTo("row");
  }

  @Test
  void theKeeperLearnsFromTheWritesOfANodeWithoutTheFilter() {
    Member keeper = keeper(USUAL);
    EngineNode plain = resources.add(EngineNode.on(factory, "t:"));
    CacheState cacheState = plain.cache(Policy.builder());

    rows.add(2L);
    plain.engine.writes().evict(cacheState, key(2)).join();
    eventually(() -> !keeper.refuses(2));
    assertThat(opened).hasValue(1);

    rows.add(3L);
    plain.engine.writes().clear(cacheState.name()).join();
    eventually(() -> !keeper.refuses(3));
  }

  @Test
  void aServerThatComesBackWithAnOlderFilterHidesNothing() {
    Member keeper = keeper(USUAL);
    String filter = "t:{#products}:x:filter";
    redis.call("COPY", filter, "older");
    redis.call("PERSIST", "older");
    rows.add(2L);
    keeper.engine.writes().evict(keeper.cacheState, key(2)).join();
    long written = keeper.env.nanos();
    eventually(() -> keeper.store.heardAt() - written > 0);

    // What a failover to a lagging replica looks like: a write is undone, and connections break.
    redis.call("RENAME", "older", filter);
    assertThat(keeper.refuses(2)).isTrue();
    redis.call("CLIENT", "KILL", "TYPE", "pubsub");

    eventually(() -> opened.get() == 2);
    keeper.awaitFilter();
    assertThat(keeper.find(2)).isEqualTo("row");
  }

  @Test
  void whileADoubtHasNotReachedTheStoreNothingIsRefused() {
    TcpProxy network = resources.add(TcpProxy.start(redis));
    Member node =
        new Member(
            EngineNode.on(
                resources.add(RedisDeployment.connect(network.host(), network.port())), "t:"));
    node.start(USUAL).awaitFilter();
    network.hold(TcpProxy.Direction.REQUESTS);

    node.filter.markUncertain();

    assertThat(node.filter.mightExist(key(ABSENT))).isCompletedWithValue(true);
    network.release(TcpProxy.Direction.REQUESTS);
  }

  @Test
  void aSourceThatFailsLeavesLoadsOpenAndIsTriedAgain() {
    Member keeper = member();
    afterSnapshot =
        () -> {
          if (opened.get() == 1) {
            throw new IllegalStateException("The database is down");
          }
        };
    keeper.start(USUAL);
    eventually(() -> closed.get() > 0);

    assertThat(keeper.find(1)).isEqualTo("row");
    keeper.awaitFilter();
    assertThat(keeper.refuses(1)).isFalse();
  }

  @Test
  void stoppingEndsAnEndlessBuildAndAnotherNodeTakesOver() {
    Member first = member();
    first.filter.start(
        StampedeExistingKeys.of(
            EngineNode.CACHE,
            () -> {
              opened.incrementAndGet();
              return Stream.generate(() -> 1).onClose(closed::incrementAndGet);
            }),
        USUAL);
    eventually(() -> opened.get() == 1);
    Member second = member().start(USUAL);

    first.filter.stop().join();

    assertThat(closed).hasPositiveValue();
    second.awaitFilter();
  }

  private Stream<Long> existingKeys() {
    opened.incrementAndGet();
    List<Long> snapshot = List.copyOf(rows);
    return Stream.of(snapshot)
        .flatMap(
            all -> {
              afterSnapshot.run();
              return all.stream();
            })
        .onClose(closed::incrementAndGet);
  }

  private Member member() {
    return new Member(EngineNode.on(factory, "t:"));
  }

  private Member keeper(FilterSettings settings) {
    return member().start(settings).awaitFilter();
  }

  /** A node whose cache has the filter. */
  private final class Member {
    final EngineNode node;
    final Engine engine;
    final Store store;
    final EngineEnvironment env;
    final BloomFilter filter;
    final CacheState cacheState;

    Member(EngineNode started) {
      node = resources.add(started);
      engine = node.engine;
      store = node.store;
      env = node.env;
      store.follow(EngineNode.CACHE);
      filter = new BloomFilter(store.filterStorage(EngineNode.CACHE), env);
      cacheState =
          engine.cacheState(
              new CacheDefinition(EngineNode.CACHE, Policy.builder().build()).with(filter));
    }

    Member start(FilterSettings settings) {
      filter.start(
          StampedeExistingKeys.of(EngineNode.CACHE, BloomFilterTest.this::existingKeys), settings);
      return this;
    }

    Member awaitFilter() {
      eventually(() -> refuses(ABSENT));
      return this;
    }

    boolean refuses(long id) {
      return !filter.mightExist(key(id)).join();
    }

    Object find(long id) {
      return node.get(cacheState, id, wanted -> rows.contains(wanted) ? "row" : null).value();
    }
  }
}
