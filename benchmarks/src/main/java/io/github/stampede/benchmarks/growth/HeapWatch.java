package io.github.stampede.benchmarks.growth;

import com.sun.management.GarbageCollectionNotificationInfo;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import javax.management.NotificationEmitter;
import javax.management.openmbean.CompositeData;

/** The most heap that a collection has left in use. That may include garbage, so it errs high. */
final class HeapWatch {
  private final AtomicLong most = new AtomicLong();

  HeapWatch() {
    List<String> pools =
        ManagementFactory.getMemoryPoolMXBeans().stream()
            .filter(pool -> pool.getType() == MemoryType.HEAP)
            .map(MemoryPoolMXBean::getName)
            .toList();
    for (Object collector : ManagementFactory.getGarbageCollectorMXBeans()) {
      ((NotificationEmitter) collector)
          .addNotificationListener(
              (event, handback) -> {
                var after =
                    GarbageCollectionNotificationInfo.from((CompositeData) event.getUserData())
                        .getGcInfo()
                        .getMemoryUsageAfterGc();
                note(
                    pools.stream()
                        .mapToLong(pool -> Objects.requireNonNull(after.get(pool)).getUsed())
                        .sum());
              },
              null,
              null);
    }
  }

  long megabytes() {
    System.gc();
    note(ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed());
    return most.get() >> 20;
  }

  private void note(long bytes) {
    most.accumulateAndGet(bytes, Math::max);
  }
}
