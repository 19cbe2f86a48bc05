package io.github.stampede.internal.behind;

import static io.github.stampede.internal.behind.WritingNode.SETTINGS;
import static io.github.stampede.testbed.TcpProxy.Direction.REQUESTS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import io.github.stampede.StampedeWriteException;
import io.github.stampede.StampedeWriter;
import io.github.stampede.StampedeWriter.Change;
import io.github.stampede.internal.behind.PositionTable.Position;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.TcpProxy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.dao.DataAccessResourceFailureException;

@Tag("redis")
class WriteBehindFaultTest extends WritingFleet {
  private static final Position A = new Position(1);
  private static final Position B = new Position(2);

  /**
   * Clients put rising numbers through two nodes, while other nodes die inside their writers and
   * the database fails. A death cuts the node off from Redis for good, before, during or after its
   * commit. {@code -Dstampede.deaths} makes the run longer.
   */
  @Test
  void killedWritersAndABrokenDatabaseLoseNoAcknowledgedPutAndReorderNone() throws Exception {
    int deaths = Integer.getInteger("stampede.deaths", 3);
    int keys = 200;
    int clients = 4;
    String[] settings = {
      SETTINGS + "write-behind.delay=10ms", SETTINGS + "write-behind.batch-size=8",
    };
    AtomicInteger outages = new AtomicInteger();
    Consumer<List<Change<Long, Position>>> unreliable =
        batch -> {
          switch (ThreadLocalRandom.current().nextInt(10)) {
            case 0 -> {}
            case 1 -> table.write(batch.subList(0, batch.size() / 2));
            case 2 -> table.write(batch); // The reply to its commit is lost.
            default -> {
              table.write(batch);
              return;
            }
          }
          outages.incrementAndGet();
          throw new DataAccessResourceFailureException("The connection was lost");
        };
    List<WritingNode> survivors =
        Stream.generate(
                () ->
                    node(
                        connect(Setup.LETTUCE),
                        PositionTable.writerOf(unreliable),
                        c -> {},
                        settings))
            .limit(2)
            .toList();
    AtomicLongArray acknowledged = new AtomicLongArray(keys);
    AtomicBoolean running = new AtomicBoolean(true);
    ExecutorService threads = Executors.newCachedThreadPool();
    resources.<AutoCloseable>add(threads::shutdownNow);
    List<Future<?>> putting = new ArrayList<>();
    for (int client = 0; client < clients; client++) {
      int own = client;
      putting.add(
          threads.submit(
              () -> {
                Random random = new Random(own);
                while (running.get()) {
                  int key = random.nextInt(keys / clients) * clients + own;
                  Position next = new Position(acknowledged.get(key) + 1);
                  survivors.get(random.nextInt(2)).positions().move(key, next);
                  acknowledged.set(key, next.x());
                  assertThat(survivors.get(random.nextInt(2)).positions().find(key))
                      .isEqualTo(next);
                }
              }));
    }

    for (int death = 0; death < deaths; death++) {
      if (death % 3 == 1) {
        table.goDown();
        int calls = table.calls.get();
        eventually("the outage is felt", () -> table.calls.get() > calls + 20);
        table.comeBack();
      }
      long puts = sum(acknowledged);
      eventually(
          "more puts are acknowledged",
          () -> sum(acknowledged) > puts + keys || putting.stream().anyMatch(Future::isDone));
      runUntilKilled(death % 3, settings);
    }
    running.set(false);
    for (Future<?> client : putting) {
      client.get();
    }
    assertThat(survivors.get(0).flush()).isZero();

    Map<Long, Change<Long, Position>> last = new HashMap<>();
    for (Change<Long, Position> change : table.changes()) {
      Change<Long, Position> before = last.put(change.key(), change);
      if (before != null) {
        assertThat(change.version()).isGreaterThanOrEqualTo(before.version());
        assertThat(change.value().x()).isGreaterThanOrEqualTo(before.value().x());
      }
    }
    for (int key = 0; key < keys; key++) {
      assertThat(table.rows.getOrDefault((long) key, new Position(0)).x())
          .isEqualTo(acknowledged.get(key));
    }
    assertThat(outages).hasPositiveValue();
    System.out.printf(
        "Fault run: %d puts, %d deaths, %d failed batches, %d rows written%n",
        sum(acknowledged), deaths, outages.get(), table.changes().size());
  }

  /** Starts a node that commits so many halves of its first batch, and dies. */
  private void runUntilKilled(int halves, String... settings) {
    TcpProxy network = resources.add(TcpProxy.start(standalone()));
    CountDownLatch dead = new CountDownLatch(1);
    WritingNode victim =
        node(
            connect(network),
            PositionTable.writerOf(
                batch -> {
                  if (dead.getCount() > 0) {
                    table.write(batch.subList(0, batch.size() * halves / 2));
                    cut(network);
                    dead.countDown();
                  }
                  throw new DataAccessResourceFailureException("This node is dead");
                }),
            context -> {},
            Stream.concat(
                    Stream.of(settings),
                    Stream.of("stampede.redis.timeout=300ms", SETTINGS + "lease=1s"))
                .toArray(String[]::new));
    await(dead);
    victim.close();
  }

  @Test
  void aSlowWriterKeepsItsPartitionPastItsLease() {
    WritingNode slow = node(Setup.LETTUCE, SETTINGS + "lease=600ms");
    CountDownLatch finish = stallTheFirstWrite(slow);
    WritingNode other = node(Setup.LETTUCE, SETTINGS + "lease=600ms");
    other.cache().put(1L, B);

    assertThatThrownBy(() -> other.cache().flush(Duration.ofMillis(1300)))
        .isInstanceOf(StampedeWriteException.class);
    finish.countDown();
    other.flush();

    assertThat(table.changes()).extracting(Change::value).containsExactly(A, B);
  }

  @Test
  void whatAStalledWriterOverwritesAfterLosingItsLeaseIsWrittenAgain() {
    TcpProxy network = resources.add(TcpProxy.start(standalone()));
    WritingNode stalled = node(connect(network), SETTINGS + "lease=300ms");
    CountDownLatch finish = stallTheFirstWrite(stalled);
    // Before the successor starts, or it may find the lease lapsed and write A itself.
    stalled.cache().put(1L, B);
    network.hold(REQUESTS);
    WritingNode successor = node(Setup.LETTUCE, SETTINGS + "write-behind.delay=10ms");
    successor.flush();

    finish.countDown();
    network.release(REQUESTS);

    eventually("the newer value is written again", () -> table.changes().size() == 3);
    assertThat(table.changes()).extracting(Change::value).containsExactly(B, A, B);
    assertThat(table.changes().get(1).version()).isLessThan(table.changes().get(0).version());
  }

  /** Puts A, and holds the node inside its write until the latch opens. */
  private CountDownLatch stallTheFirstWrite(WritingNode node) {
    CountDownLatch writing = new CountDownLatch(1);
    CountDownLatch finish = new CountDownLatch(1);
    table.before =
        batch -> {
          table.comeBack();
          writing.countDown();
          await(finish);
        };
    node.cache().put(1L, A);
    assertThatThrownBy(() -> node.cache().flush(Duration.ZERO))
        .isInstanceOf(StampedeWriteException.class);
    await(writing);
    return finish;
  }

  @Test
  void whileRedisIsDownAPutThrowsAndAReadGoesToTheDatabase() {
    TcpProxy network = resources.add(TcpProxy.start(standalone()));
    WritingNode node = node(connect(network), "stampede.redis.timeout=300ms");
    table.rows.put(1L, A);

    cut(network);

    assertThatThrownBy(() -> node.positions().move(1, B))
        .isInstanceOf(StampedeWriteException.class)
        .hasMessageContainingAll("'positions'", "Put it again");
    assertThat(node.positions().find(1)).isEqualTo(A);
  }

  @Test
  void aPutThatFailedCannotReplaceALaterOne() {
    TcpProxy network = resources.add(TcpProxy.start(standalone()));
    WritingNode cutOff = node(connect(network), "stampede.redis.timeout=500ms");
    WritingNode other = node(Setup.LETTUCE);
    other.cache().put(1L, A); // Redis now knows the script.
    network.hold(REQUESTS);
    assertThatThrownBy(() -> cutOff.cache().put(1L, A)).isInstanceOf(StampedeWriteException.class);

    other.cache().put(1L, B);
    network.release(REQUESTS);
    cutOff.flush();

    assertThat(table.rows).containsOnly(entry(1L, B));
  }

  @Test
  void aFullRedisRefusesPutsAndIsStillDrained() {
    RedisProcess redis = resources.add(RedisProcess.start());
    WritingNode node = node(connect(redis));
    node.cache().put(1L, A);

    redis.call("CONFIG", "SET", "maxmemory", "1");

    assertThatThrownBy(() -> node.cache().put(2L, A)).hasMessageContaining("out of memory");
    node.flush();
    assertThat(table.rows).containsOnly(entry(1L, A));
  }

  @Test
  void versionsKeepRisingAfterRedisLosesItsDataAndALostStreamIsRebuilt() {
    RedisProcess redis = resources.add(RedisProcess.start());
    WritingNode node = node(connect(redis));
    node.cache().put(1L, A);
    node.flush();
    redis.call("FLUSHALL");

    node.cache().put(1L, B);
    assertThat(redis.number("DEL", redis.list("KEYS", "*:queue").get(0))).isOne();
    node.flush();

    assertThat(table.changes()).extracting(Change::value).containsExactly(A, B);
    assertThat(table.changes().get(1).version()).isGreaterThan(table.changes().get(0).version());
  }

  @Test
  void aPutThatThisVersionCannotReadIsLeftForANodeThatCan() {
    WritingNode newer =
        node(
            connect(Setup.LETTUCE),
            StampedeWriter.of("positions", Long.class, UUID.class, changes -> {}),
            context -> {});
    WritingNode older = node(Setup.LETTUCE);
    table.goDown();
    older.cache().put(1L, A);
    older.close();
    table.comeBack();

    eventually(
        "the newer node has met it",
        () -> {
          assertThatThrownBy(() -> newer.cache().flush(Duration.ofMillis(5)))
              .isInstanceOf(StampedeWriteException.class);
          return newer.writeBehind().counts().retried().sum() > 0;
        });

    assertThat(node(Setup.LETTUCE).flush()).isZero();
    assertThat(table.rows).containsOnly(entry(1L, A));
  }

  private static long sum(AtomicLongArray numbers) {
    return IntStream.range(0, numbers.length()).mapToLong(numbers::get).sum();
  }

  private static void cut(TcpProxy network) {
    network.refuseConnections();
    network.dropConnections();
  }
}
