package io.github.stampede.benchmarks.fleet;

import com.sun.management.ThreadMXBean;
import io.github.stampede.benchmarks.app.Application;
import io.github.stampede.benchmarks.app.Moment;
import java.lang.management.ManagementFactory;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;

/** Callers with a thread each, who all ask for one key at one moment. */
record Herd(long start, int callers, long key) implements Order<Calls> {
  private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

  @Override
  public Calls run(Application application) throws InterruptedException {
    Recording recording = new Recording(application);
    LongAdder cpu = new LongAdder();
    LongAdder allocated = new LongAdder();
    CountDownLatch answered = new CountDownLatch(callers);
    // Threads stay until well after the last answer, as their ending would slow the other callers.
    ExecutorService threads = Executors.newFixedThreadPool(callers);
    for (int i = 0; i < callers; i++) {
      threads.execute(
          () -> {
            Moment.await(start);
            cpu.add(-THREADS.getCurrentThreadCpuTime());
            allocated.add(-THREADS.getCurrentThreadAllocatedBytes());
            recording.call(key, start);
            allocated.add(THREADS.getCurrentThreadAllocatedBytes());
            cpu.add(THREADS.getCurrentThreadCpuTime());
            answered.countDown();
          });
    }
    answered.await();
    Moment.await(Moment.inMillis(100));
    threads.shutdown();
    threads.awaitTermination(1, TimeUnit.MINUTES);
    return recording.result(cpu.sum(), allocated.sum());
  }
}
