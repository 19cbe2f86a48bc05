package io.github.stampede.internal.behind;

import static io.github.stampede.internal.behind.WritingNode.SETTINGS;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.StampedeCache;
import io.github.stampede.StampedeCacheManager;
import io.github.stampede.internal.behind.PositionTable.Position;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * A key is written about once for each {@code delay}, so the saving depends on how fast puts come.
 * By default this flushes at fixed counts, and no clock plays a part. With {@code
 * -Dstampede.delay=1s} it makes 100,000 puts over 1,000 keys, and leaves the writing to that delay.
 */
@Tag("redis")
class WriteBehindCoalescingTest extends WritingFleet {
  private static final boolean FULL_SIZE = System.getProperty("stampede.delay") != null;
  private static final int KEYS = FULL_SIZE ? 1000 : 50;
  private static final int PUTS_A_KEY = 100;
  private static final int CLIENTS = 50;

  @Test
  void aHundredPutsOfEachKeyCostUnderATwentiethOfTheRowsOfWritingThrough() throws Exception {
    WritingNode node =
        node(
            Setup.LETTUCE,
            SETTINGS + "write-behind.delay=" + System.getProperty("stampede.delay", "1h"));
    StampedeCache through = node.context().getBean(StampedeCacheManager.class).getCache("through");
    StampedeCache behind = node.cache();
    AtomicLong rowsThrough = new AtomicLong();
    put(
        0,
        PUTS_A_KEY,
        (key, value) -> {
          rowsThrough.incrementAndGet();
          through.put(key, value);
        });

    long startedAt = System.nanoTime();
    int flushes = FULL_SIZE ? 1 : 4;
    for (int part = 0; part < flushes; part++) {
      put(part * PUTS_A_KEY / flushes, (part + 1) * PUTS_A_KEY / flushes, behind::put);
      node.flush();
    }

    System.out.printf(
        "%d puts in %d ms: %d rows behind, %d through%n",
        KEYS * PUTS_A_KEY,
        Duration.ofNanos(System.nanoTime() - startedAt).toMillis(),
        table.changes().size(),
        rowsThrough.get());
    assertThat(table.rows.values()).hasSize(KEYS).containsOnly(new Position(PUTS_A_KEY - 1));
    assertThat(20L * table.changes().size()).isLessThan(rowsThrough.get());
  }

  /** Each client has its own keys, and puts each of them once a round. */
  private void put(int fromRound, int toRound, BiConsumer<Long, Position> put) throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(CLIENTS);
    resources.<AutoCloseable>add(threads::shutdownNow);
    List<Future<?>> clients = new ArrayList<>();
    for (int client = 0; client < CLIENTS; client++) {
      long first = client;
      clients.add(
          threads.submit(
              () -> {
                for (int round = fromRound; round < toRound; round++) {
                  for (long key = first; key < KEYS; key += CLIENTS) {
                    put.accept(key, new Position(round));
                  }
                }
              }));
    }
    for (Future<?> client : clients) {
      client.get();
    }
  }
}
