package io.github.stampede.internal.behind;

import io.github.stampede.internal.engine.Futures;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds out whether Redis may drop a backlog to free memory. It asks again from time to time, since
 * Redis may be down at start-up, and a replica may take over with another policy.
 */
final class MemoryPolicyCheck {
  static final String REMEDY = "Set it to volatile-lru or noeviction.";

  private static final Logger log = LoggerFactory.getLogger(MemoryPolicyCheck.class);
  private static final Duration INTERVAL = Duration.ofMinutes(1);
  private static final Duration INTERVAL_WHILE_REFUSING = Duration.ofSeconds(1);

  private final String cache;
  private final List<Partition> partitions;
  private volatile @Nullable String danger;
  private volatile long dueAt = System.nanoTime();
  private volatile boolean warned;

  MemoryPolicyCheck(String cache, List<Partition> partitions) {
    this.cache = cache;
    this.partitions = partitions;
  }

  /** Why Redis must not be given puts, if it must not. */
  Optional<String> danger() {
    return Optional.ofNullable(danger);
  }

  /** Call this when Redis has just answered, so that a failure means a refusal. */
  @SuppressWarnings("FutureReturnValueIgnored") // It never fails.
  void runIfDue() {
    if (System.nanoTime() - dueAt >= 0) {
      run();
    }
  }

  /** Call this when Redis has not answered. It may come back as another server. */
  void expire() {
    dueAt = System.nanoTime();
  }

  /** Never fails. */
  CompletableFuture<?> run() {
    dueAt = System.nanoTime() + INTERVAL.toNanos();
    List<CompletableFuture<Optional<String>>> policies =
        partitions.stream()
            .map(partition -> partition.memoryPolicy().exceptionally(failure -> Optional.empty()))
            .toList();
    return Futures.all(policies)
        .thenRun(() -> judge(policies.stream().flatMap(policy -> policy.join().stream()).toList()));
  }

  private void judge(List<String> policies) {
    Optional<String> dropping =
        policies.stream().filter(name -> name.startsWith("allkeys")).findAny();
    if (dropping.isPresent()) {
      String found =
          "Redis has maxmemory-policy %s, which could drop the unwritten puts of cache '%s'."
              .formatted(dropping.get(), cache);
      if (danger == null) {
        log.error("{} Puts are refused. {}", found, REMEDY);
      }
      danger = found;
      dueAt = System.nanoTime() + INTERVAL_WHILE_REFUSING.toNanos();
    } else if (policies.size() == partitions.size()) {
      danger = null;
    } else if (!warned) {
      warned = true;
      log.warn(
          "Redis does not tell its maxmemory-policy. Make sure that it is not allkeys-*, which could drop the unwritten puts of cache '{}'.",
          cache);
    }
  }
}
