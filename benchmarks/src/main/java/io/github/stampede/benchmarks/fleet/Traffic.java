package io.github.stampede.benchmarks.fleet;

import io.github.stampede.benchmarks.app.Application;
import io.github.stampede.benchmarks.app.Moment;
import java.time.Duration;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/** Open-loop Poisson arrivals: each call gets a thread when it is due, whatever came before. */
record Traffic(long start, Duration length, double perSecond, Keys keys, long seed)
    implements Order<Calls> {
  @Override
  public Calls run(Application application) throws InterruptedException {
    Recording recording = new Recording(application);
    SplittableRandom random = new SplittableRandom(seed);
    LongSupplier sequence = keys.sequence(seed);
    ExecutorService callers = Executors.newCachedThreadPool();
    long next = start + gap(random);
    while (next < start + length.toNanos()) {
      long dueAt = next;
      long key = sequence.getAsLong();
      Moment.await(dueAt);
      callers.execute(() -> recording.call(key, dueAt));
      next += gap(random);
    }
    callers.shutdown();
    if (!callers.awaitTermination(5, TimeUnit.SECONDS)) {
      // A cache that has fallen this far behind may need minutes. Its calls end as errors.
      callers.shutdownNow();
      if (!callers.awaitTermination(1, TimeUnit.MINUTES)) {
        throw new IllegalStateException("Calls go on a minute after they were interrupted");
      }
    }
    return recording.result(0, 0);
  }

  private long gap(SplittableRandom random) {
    return (long) (random.nextExponential() * 1e9 / perSecond);
  }
}
