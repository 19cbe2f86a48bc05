package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.stream.IntStream;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.core.task.SimpleAsyncTaskExecutor;

/** A caller that loads or waits holds no monitor, so a virtual thread is never pinned. */
@Tag("redis")
class PinningTest {
  private static final String PINNED = "jdk.VirtualThreadPinned";
  private static final int CALLERS = 8;

  private final Database database = new Database();

  @Test
  void noCallerHoldsAMonitorWhileItLoadsOrWaits(@TempDir Path directory) throws IOException {
    try (Node node =
        Node.running(Catalogue.class)
            .sharing(database)
            .with("stampede.defaults.lease=60s")
            .start()) {
      List<Thread> callers = new ArrayList<>();
      Executor platform =
          task -> {
            callers.add(new Thread(task));
            callers.get(callers.size() - 1).start();
          };
      herd(
          node,
          platform,
          () ->
              Eventually.holds(
                  () -> callers.stream().allMatch(PinningTest::isParkedWithoutMonitors)));

      if (Runtime.version().feature() >= 21) {
        assertThat(pinnedEventsOfAVirtualHerd(node, directory.resolve("herd.jfr"))).isEmpty();
      }
    }
  }

  private List<?> pinnedEventsOfAVirtualHerd(Node node, Path file) throws IOException {
    SimpleAsyncTaskExecutor virtual = new SimpleAsyncTaskExecutor();
    virtual.setVirtualThreads(true);
    try (Recording recording = new Recording()) {
      recording.enable(PINNED).withThreshold(Duration.ZERO);
      recording.start();
      herd(node, virtual, () -> {});
      recording.dump(file);
    }
    return RecordingFile.readAllEvents(file).stream()
        .filter(event -> event.getEventType().getName().equals(PINNED))
        .toList();
  }

  private void herd(Node node, Executor threads, Runnable whileBlocked) {
    Catalogue catalogue = node.bean(Catalogue.class);
    Row row = database.newRow();
    Runnable release = row.hold();
    List<CompletableFuture<Product>> calls =
        IntStream.range(0, CALLERS)
            .mapToObj(
                i ->
                    CompletableFuture.supplyAsync(
                        () -> i % 2 == 0 ? catalogue.own(row.id) : catalogue.springSync(row.id),
                        threads))
            .toList();
    row.awaitLoads(1);
    Eventually.holds(() -> node.waiters(Catalogue.CACHE) == CALLERS - 1);
    whileBlocked.run();
    release.run();
    assertThat(calls).map(Eventually::result).containsOnly(row.version(1));
  }

  @SuppressWarnings("deprecation") // Its replacement came after Java 17.
  private static boolean isParkedWithoutMonitors(Thread thread) {
    var state =
        ManagementFactory.getThreadMXBean()
            .getThreadInfo(new long[] {thread.getId()}, true, false)[0];
    return state.getThreadState() == Thread.State.WAITING && state.getLockedMonitors().length == 0;
  }
}
