package io.github.stampede.internal.redis;

import static io.github.stampede.internal.redis.Nodes.PATIENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.github.stampede.StampedeCache;
import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedePolicy;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.github.stampede.testbed.RedisCluster;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.SlotMigration;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.context.Lifecycle;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/** Managers with {@code copies} on three primaries. */
@Tag("redis")
class CopiesOnClusterTest {
  private static final String KEY = "hot";
  private static final Key ENTRY = new Key("products", KEY);
  private static final List<String> TAGS = List.of("shop");

  private static RedisCluster cluster;
  private static List<RedisProcess> primaries;

  private final String prefix = "test-" + UUID.randomUUID() + ":";
  private final String entry = prefix + "{products:hot}";
  private final Deque<Runnable> closers = new ArrayDeque<>();
  private final AtomicInteger row = new AtomicInteger();
  private final AtomicInteger loads = new AtomicInteger();

  @BeforeAll
  static void startCluster() {
    cluster = RedisCluster.start(3, 0);
    primaries = cluster.primaries();
  }

  @AfterAll
  static void stopCluster() {
    cluster.close();
  }

  /** Spares each test the five seconds in which a new fleet looks out for older nodes. */
  @BeforeEach
  void ageProbes() {
    probes().forEach(probe -> cluster.primaryOf(probe).call("ZADD", probe, "1", "since"));
  }

  @AfterEach
  void closeNodes() {
    closers.forEach(Runnable::run);
  }

  @ParameterizedTest
  @CsvSource({"LETTUCE, 3", "LETTUCE, 4", "JEDIS, 3"})
  void noPrimaryServesOverHalfOfAHotKeysReadsAndThereIsOneLoad(Client client, int copies) {
    List<Member> members =
        Stream.generate(() -> join(client, policy -> policy.copies(copies))).limit(2).toList();
    members.parallelStream().forEach(member -> until(member, () -> copyNames().size() == 2));
    members.forEach(member -> IntStream.range(0, 200).forEach(i -> member.read()));

    List<Long> served =
        getsDuring(() -> IntStream.range(0, 900).forEach(i -> members.get(i % 2).read()));

    assertThat(served).hasSize(3).allSatisfy(gets -> assertThat(gets).isBetween(200L, 450L));
    assertThat(loads).hasValue(1);
  }

  @Test
  void oneCopyOrAColdKeyCostsOneReadOfOnePrimary() {
    Member plain = join(1);
    Member copying = join(3);
    plain.read();

    assertThat(getsDuring(() -> IntStream.range(0, 200).forEach(i -> plain.read())))
        .containsExactlyInAnyOrder(200L, 0L, 0L);
    assertThat(getsDuring(() -> IntStream.range(0, 5).forEach(i -> copying.read())))
        .containsExactlyInAnyOrder(5L, 0L, 0L);
    assertThat(copyNames()).isEmpty();
  }

  @Test
  void aReadOfACopyKeepsItsEntryFromGoingIdle() {
    Member reader =
        join(Client.LETTUCE, policy -> policy.copies(3).timeToIdle(Duration.ofSeconds(20)));
    RedisProcess home = cluster.primaryOf(entry);
    pinCopies(reader);
    home.call("PERSIST", entry);
    // Only the copies can be read now. The script that extends the entry needs no GET.
    home.call("ACL", "SETUSER", "default", "-get");
    try {
      await()
          .atMost(PATIENT)
          .until(
              () -> {
                IntStream.range(0, 50).forEach(i -> reader.cache.get(KEY));
                return home.number("PTTL", entry) > 0;
              });
    } finally {
      home.call("ACL", "SETUSER", "default", "+get");
    }
  }

  @Test
  void batchesAndFuturesReadCopiesToo() {
    Member reader = join(3);
    pinCopies(reader);
    Runnable batch =
        () ->
            assertThat(reader.cache.getAll(List.of(KEY), Integer.class, missing -> Map.of()))
                .containsEntry(KEY, 0);
    Runnable future =
        () ->
            assertThat(reader.cache.retrieve(KEY, CompletableFuture<Integer>::new).join()).isZero();

    for (Runnable read : List.of(batch, future)) {
      assertThat(getsDuring(() -> IntStream.range(0, 150).forEach(i -> read.run())))
          .doesNotContain(0L);
    }
  }

  enum Write {
    EVICT,
    PUT,
    CLEAR,
    EVICT_IF_EQUAL,
    EXPIRE,
    REFRESH;

    /** Follows a row that has just gone up by one. */
    void apply(StampedeCache cache, int updated) {
      switch (this) {
        case EVICT -> cache.evict(KEY);
        case PUT -> cache.put(KEY, updated);
        case CLEAR -> cache.clear();
        case EVICT_IF_EQUAL -> assertThat(cache.evictIfEqual(KEY, updated - 1)).isTrue();
        case EXPIRE -> cache.expire(KEY);
        case REFRESH -> cache.refresh(KEY, Integer.class, () -> updated);
      }
    }
  }

  /** The writers are nodes of a deploy that changes the setting. */
  @ParameterizedTest
  @EnumSource
  void aWriteDeletesEveryCopyWhateverItsOwnNodesSetting(Write write) {
    Member reader = join(3);
    for (Member writer : List.of(join(1), join(2), reader)) {
      pinCopies(reader);
      int updated = row.incrementAndGet();

      write.apply(writer.cache, updated);

      assertThat(copyNames()).isEmpty();
      assertThat(IntStream.range(0, 50).map(i -> reader.read())).containsOnly(updated);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aTagEvictionOrAnInstantClearVoidsEveryCopy(boolean instantClear) {
    Member reader = join(Client.LETTUCE, policy -> policy.copies(3).clearInstantly());
    Member writer = join(Client.LETTUCE, StampedePolicy::clearInstantly);
    reader.cache.get(KEY, Integer.class, TAGS, row::get);
    pinCopies(reader);

    if (instantClear) {
      writer.cache.clear();
    } else {
      writer.manager.evictTag(TAGS.get(0));
    }

    assertThat(IntStream.range(0, 50).mapToObj(i -> reader.cache.get(KEY))).containsOnlyNulls();
    int updated = row.incrementAndGet();
    assertThat(IntStream.range(0, 50).map(i -> reader.read())).containsOnly(updated);
    assertThat(loads).hasValue(1);
  }

  @Test
  void anEvictionWaitsForEveryCopyAndASecondOneDoesNotOvertakeIt() {
    Member first = join(1);
    Member second = join(1);
    first.cache.evict(KEY);
    second.cache.evict(KEY);
    pinCopies(join(3));
    RedisProcess slow = cluster.primaryOf(copyNames().get(0));
    RedisProcess home = cluster.primaryOf(entry);
    long before = home.commandCount("zrange");

    slow.call("CLIENT", "PAUSE", "20000", "WRITE");
    List<CompletableFuture<Void>> evictions;
    try {
      evictions = Stream.of(first, second).map(node -> async(() -> node.cache.evict(KEY))).toList();
      await().until(() -> home.commandCount("zrange") >= before + 2 && copyNames().size() == 1);
      assertThat(evictions).noneMatch(CompletableFuture::isDone);
    } finally {
      slow.call("CLIENT", "UNPAUSE");
    }

    evictions.forEach(CompletableFuture::join);
    assertThat(copyNames()).isEmpty();
  }

  @Test
  void theCopiesThatADeadWriterLeftAreDeletedByTheNextOne() {
    Member reader = join(3);
    pinCopies(reader);
    assertThat(cluster.primaryOf(entry).number("UNLINK", entry)).isOne();

    join(1).cache.evict(KEY);

    assertThat(copyNames()).isEmpty();
  }

  @Test
  void soAreTheyByAConditionalEvictionThatFindsNoEntry() {
    pinCopies(join(3));
    cluster.primaryOf(entry).call("UNLINK", entry);

    assertThat(join(1).cache.evictIfEqual(KEY, 0)).isFalse();

    assertThat(copyNames()).isEmpty();
  }

  @Test
  void soAreTheyByTheNextLoad() {
    Member cold = join(3);
    pinCopies(join(3));
    cluster.primaryOf(entry).call("UNLINK", entry);
    int updated = row.incrementAndGet();

    assertThat(cold.read()).isEqualTo(updated);

    assertThat(copyNames()).isEmpty();
  }

  @Test
  void aCopyWhosePrimaryRefusesItCostsNoLoadAndLeavesAnEvictionPendingUntilItIsDeleted() {
    Member reader = join(3);
    Member writer = join(1);
    pinCopies(reader);
    RedisProcess refusing = cluster.primaryOf(copyNames().get(0));
    Engine writing = ManagerRuntime.of(writer.manager).orElseThrow().engine();

    refusing.call("ACL", "SETUSER", "default", "resetkeys", "~" + prefix + "{#*");
    try {
      assertThat(IntStream.range(0, 50).map(i -> reader.read())).containsOnly(0);
      assertThat(loads).hasValue(1);
      writer.cache.evict(KEY);
      assertThat(writing.backlog()).isOne();
    } finally {
      refusing.call("ACL", "SETUSER", "default", "allkeys");
    }

    await().until(() -> writing.backlog() == 0);
    assertThat(copyNames()).isEmpty();
  }

  /** Each replay evicts the entry again, which costs a hot key a load. */
  @Test
  void anEvictionThatCannotReachACopyIsReplayedOnlyOnceThatCopyHasExpired() {
    Member writer = join(1);
    pinCopies(join(3));
    RedisProcess refusing = cluster.primaryOf(copyNames().get(0));
    RedisProcess home = cluster.primaryOf(entry);
    long before = home.commandCount("zrange");

    refusing.call("ACL", "SETUSER", "default", "resetkeys", "~" + prefix + "{#*");
    try {
      long startedAt = System.nanoTime();
      writer.cache.evict(KEY);
      await().atMost(PATIENT).until(() -> home.commandCount("zrange") >= before + 3);

      assertThat(Duration.ofNanos(System.nanoTime() - startedAt)).isGreaterThan(RedisCopies.LIFE);
    } finally {
      refusing.call("ACL", "SETUSER", "default", "allkeys");
    }
  }

  /** The page would keep the old product for its own TTL, though it was evicted after it. */
  @Test
  void aLoadIsNotBuiltFromACopyThatAnEvictionHasYetToDelete() {
    Member reader = join(3);
    StampedeCache pages = reader.manager.getCache("pages");
    pinCopies(reader);
    cluster.primaryOf(entry).call("UNLINK", entry);

    assertThat(
            IntStream.range(0, 30)
                .mapToObj(page -> pages.get(page, () -> reader.cache.get(KEY, Integer.class))))
        .containsOnlyNulls();
  }

  @Test
  void putIfAbsentGoesByTheEntryAndNotByACopy() {
    Member reader = join(3);
    for (int round = 0; round < 8; round++) {
      pinCopies(reader);
      cluster.primaryOf(entry).call("UNLINK", entry);

      assertThat(reader.cache.putIfAbsent(KEY, row.incrementAndGet())).isNull();
    }
  }

  @Test
  void anEvictionReachesTheCopiesWhileTheEntrysSlotMoves() {
    Member writer = join(1);
    pinCopies(join(3));
    RedisProcess source = cluster.primaryOf(entry);
    RedisProcess target = cluster.primaryOf(copyNames().get(0));
    SlotMigration migration = cluster.beginMigration(cluster.slotOf(entry), target);
    try {
      migration.moveKey(entry);

      assertThat(writer.cache.evictIfPresent(KEY)).isTrue();

      assertThat(copyNames()).isEmpty();
    } finally {
      migration.moveKeys();
      migration.finish();
      SlotMigration back = cluster.beginMigration(cluster.slotOf(entry), source);
      back.moveKeys();
      back.finish();
      cluster.awaitSettled();
    }
  }

  /** Such a node deletes the probe keys once a second, and evicts only the entry. */
  @Test
  void copiesAreNotReadWhileANodeOfTheFirstReleaseIsAbout() {
    Member reader = join(3);
    pinCopies(reader);
    RedisStore store = (RedisStore) ManagerRuntime.of(reader.manager).orElseThrow().store();
    Runnable heartbeat =
        () -> probes().forEach(probe -> cluster.primaryOf(probe).call("UNLINK", probe));

    heartbeat.run();
    until(reader, () -> !store.copiesOf(ENTRY).orElseThrow().allowsCopies(ENTRY));
    heartbeat.run();
    cluster.primaryOf(entry).call("UNLINK", entry);

    assertThat(IntStream.range(0, 50).mapToObj(i -> reader.cache.get(KEY))).containsOnlyNulls();
    assertThat(copyNames()).hasSize(2);
  }

  @Test
  void underTrafficNoReadIsOlderThanTheLastWriteThatReturned() {
    List<Member> members = List.of(join(1), join(2), join(3));
    List<Write> writes = List.of(Write.EVICT, Write.PUT, Write.CLEAR, Write.EXPIRE, Write.REFRESH);
    AtomicInteger written = new AtomicInteger();
    AtomicBoolean done = new AtomicBoolean();
    Runnable[] readers =
        members.stream()
            .<Runnable>map(
                member ->
                    () -> {
                      while (!done.get()) {
                        int floor = written.get();
                        assertThat(member.read()).isGreaterThanOrEqualTo(floor);
                      }
                    })
            .toArray(Runnable[]::new);
    List<CompletableFuture<Void>> traffic =
        Stream.of(readers).map(CopiesOnClusterTest::async).toList();

    try {
      for (int round = 0; round < 90; round++) {
        if (round % 2 == 0) { // The other writes race the making of copies.
          until(members.get(2), () -> !copyNames().isEmpty());
        }
        StampedeCache writer = members.get(round % 3).cache;
        int updated = row.incrementAndGet();
        writes.get(round / 6 % writes.size()).apply(writer, updated);
        written.set(updated);
      }
    } finally {
      done.set(true);
    }

    traffic.forEach(CompletableFuture::join);
  }

  @ParameterizedTest
  @CsvSource({"LETTUCE", "JEDIS"})
  void aConditionalEvictionAnExpiryAndARefreshDeleteEveryCopy(Client client) {
    Member reader = join(3);
    Member writer = join(client, policy -> policy.staleIfError(Duration.ofHours(1)));
    List<IntConsumer> writes =
        List.of(
            old -> assertThat(writer.cache.evictIfEqual(KEY, old)).isTrue(),
            old -> writer.cache.expire(KEY),
            old -> writer.cache.refresh(writer::read));
    for (IntConsumer write : writes) {
      pinCopies(reader);

      write.accept(row.getAndIncrement());

      assertThat(copyNames()).isEmpty();
      assertThat(IntStream.range(0, 50).map(i -> reader.read())).containsOnly(row.get());
    }
    assertThat(loads).hasValue(4);
  }

  private final class Member {
    final StampedeCacheManager manager;
    final StampedeCache cache;

    Member(StampedeCacheManager manager) {
      this.manager = manager;
      this.cache = manager.getCache("products");
    }

    int read() {
      return cache.get(
          KEY,
          () -> {
            loads.incrementAndGet();
            return row.get();
          });
    }
  }

  private Member join(int copies) {
    return join(
        Client.LETTUCE, policy -> policy.copies(copies).staleIfError(Duration.ofMinutes(1)));
  }

  private Member join(Client client, Consumer<StampedePolicy> policy) {
    RedisConnectionFactory factory = client.factory(Client.cluster(cluster));
    ((Lifecycle) factory).start();
    closers.push(((Lifecycle) factory)::stop);
    StampedeCacheManager manager =
        StampedeCacheManager.builder(factory)
            .keyPrefix(prefix)
            .timeout(PATIENT)
            .cache("products", policy)
            .build();
    closers.push(manager::close);
    return new Member(manager);
  }

  /** Reads until both copies exist, and takes their expiry away so that only a write ends them. */
  private void pinCopies(Member reader) {
    String list = entry + ":c";
    String mark = prefix + "{#products}:copied";
    until(
        reader,
        () -> {
          List<String> copies = copyNames();
          if (copies.size() < 2) {
            return false;
          }
          List<String> keys = Stream.concat(copies.stream(), Stream.of(list, mark)).toList();
          keys.forEach(key -> cluster.primaryOf(key).call("PERSIST", key));
          boolean pinned =
              keys.stream().allMatch(key -> cluster.primaryOf(key).number("PTTL", key) == -1)
                  && cluster.primaryOf(list).number("ZCARD", list) == 2
                  && copyNames().equals(copies);
          if (!pinned) {
            copies.forEach(copy -> cluster.primaryOf(copy).call("UNLINK", copy));
          }
          return pinned;
        });
  }

  /** Keeps the key hot until the condition holds. */
  private static void until(Member reader, Callable<Boolean> condition) {
    await()
        .atMost(PATIENT)
        .pollInterval(Duration.ofMillis(1))
        .until(
            () -> {
              IntStream.range(0, 20).forEach(i -> reader.read());
              return condition.call();
            });
  }

  /** The copies that have been written. A claim is 16 bytes long. */
  private List<String> copyNames() {
    return primaries.stream()
        .flatMap(
            primary ->
                primary.list("KEYS", prefix + "{*}:copy:*").stream()
                    .filter(key -> primary.number("STRLEN", key) > 16))
        .toList();
  }

  private Stream<String> probes() {
    return IntStream.range(0, 8).mapToObj(number -> prefix + "{#" + number + "}:probe");
  }

  private static List<Long> getsDuring(Runnable reads) {
    List<Long> before = primaries.stream().map(primary -> primary.commandCount("get")).toList();
    reads.run();
    return IntStream.range(0, 3)
        .mapToObj(i -> primaries.get(i).commandCount("get") - before.get(i))
        .toList();
  }

  private static CompletableFuture<Void> async(Runnable task) {
    return CompletableFuture.runAsync(task, work -> new Thread(work).start());
  }
}
