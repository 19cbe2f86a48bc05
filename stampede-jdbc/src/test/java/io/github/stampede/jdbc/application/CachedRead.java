package io.github.stampede.jdbc.application;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.awaitility.Awaitility;

/** One cached call, which is checked against its query on a thread that has no transaction. */
final class CachedRead {
  interface Write {
    void run() throws Exception;
  }

  private final String key = UUID.randomUUID().toString();
  private final AtomicInteger loads = new AtomicInteger();
  private final Application.Reads reads;
  private final Supplier<?> query;

  CachedRead(Application.Reads reads, Supplier<?> query) {
    this.reads = reads;
    this.query = query;
  }

  String get() {
    return reads.get(
        key,
        () -> {
          loads.incrementAndGet();
          return String.valueOf(query.get());
        });
  }

  String getElsewhere() {
    return elsewhere(this::get);
  }

  int loads() {
    return loads.get();
  }

  /** Waits until Redis's clock can tell that a load which starts now follows the writes so far. */
  CachedRead afterEarlierWrites() {
    Awaitility.await()
        .pollDelay(Duration.ZERO)
        .atMost(Duration.ofMinutes(1))
        .until(
            () -> {
              CachedRead trial = new CachedRead(reads, query);
              trial.get();
              trial.get();
              return trial.loads() == 1;
            });
    return this;
  }

  /**
   * Returns what a hit gives. A load right after an eviction may be stored only the second time.
   */
  String isCached() {
    getElsewhere();
    getElsewhere();
    return isHit();
  }

  String isHit() {
    int before = loads.get();
    String value = getElsewhere();
    assertThat(loads.get()).as("loads, after a call that should hit").isEqualTo(before);
    return value;
  }

  void isCurrent() {
    assertThat(getElsewhere()).isEqualTo(elsewhere(() -> String.valueOf(query.get())));
  }

  CachedRead isEvictedBy(Write write) throws Exception {
    String before = isCached();
    write.run();
    assertThat(getElsewhere()).isNotEqualTo(before);
    isCurrent();
    return this;
  }

  CachedRead survives(Write write) throws Exception {
    isCached();
    write.run();
    isHit();
    isCurrent();
    return this;
  }

  void isNeverStored() {
    getElsewhere();
    getElsewhere();
    int before = loads.get();
    getElsewhere();
    assertThat(loads.get()).isEqualTo(before + 1);
  }

  static <T> T elsewhere(Supplier<T> work) {
    return CompletableFuture.supplyAsync(work, task -> new Thread(task).start()).join();
  }
}
