package io.github.stampede.internal.redis;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.testbed.RedisProcess;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Tag("redis")
class HerdTest {
  private static final int CALLERS = 1000;

  @ParameterizedTest
  @EnumSource
  void aThousandCallersOnFourNodesLoadOnceWithinTheDefaultTimeout(Client client) {
    ExecutorService callers = Executors.newCachedThreadPool();
    try (RedisProcess server = RedisProcess.start();
        Nodes nodes = new Nodes();
        Fleet fleet =
            new Fleet(nodes, 4, () -> client.factory(Client.standalone(server)), Nodes.DEFAULT)) {
      CountDownLatch arrived = new CountDownLatch(CALLERS);
      CompletableFuture<Boolean> go = new CompletableFuture<>();
      // The load lasts until the herd is waiting for it, so there was one.
      fleet.duringLoad(
          () -> StoreNode.eventually("the herd", () -> fleet.waiters() >= CALLERS - 4));
      List<CompletableFuture<Long>> reads =
          IntStream.range(0, CALLERS)
              .mapToObj(
                  caller ->
                      CompletableFuture.supplyAsync(
                          () -> {
                            arrived.countDown();
                            go.join();
                            return fleet.read(caller, 0);
                          },
                          callers))
              .toList();
      StoreNode.eventually("all callers", () -> arrived.getCount() == 0);

      go.complete(true);

      assertThat(reads).allMatch(read -> read.join() == 0);
      assertThat(fleet.loads()).isOne();
      assertThat(fleet.isDegraded()).isFalse();
    } finally {
      callers.shutdownNow();
    }
  }
}
