package io.github.stampede.sample.demo;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.github.stampede.testbed.RedisProcess;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/** The state of the database and Redis, which both sides share. */
final class Conditions {
  private static final Duration SLOW_QUERY = Duration.ofSeconds(2);

  private final Optional<RedisProcess> embeddedRedis;
  private final Map<Trouble, CompletableFuture<Void>> troubles = new ConcurrentHashMap<>();
  private volatile Duration usualQueryTime = Duration.ZERO;

  Conditions(Optional<RedisProcess> embeddedRedis) {
    this.embeddedRedis = embeddedRedis;
  }

  void setQueryTime(Duration time) {
    usualQueryTime = time;
  }

  Duration queryTime() {
    return has(Trouble.SLOW_DATABASE) ? SLOW_QUERY : usualQueryTime;
  }

  boolean has(Trouble trouble) {
    return troubles.containsKey(trouble);
  }

  Set<Trouble> troubles() {
    return Set.copyOf(troubles.keySet());
  }

  boolean canFreezeRedis() {
    return embeddedRedis.isPresent();
  }

  /** Begins a trouble. It cannot be prolonged, and its end needs nothing from a visitor. */
  synchronized void begin(Trouble trouble) {
    if (has(trouble)) {
      throw new ConflictException("That is going on already. It ends by itself.");
    }
    if (trouble == Trouble.FREEZE_REDIS) {
      embeddedRedis
          .orElseThrow(
              () ->
                  new ConflictException(
                      "Only the embedded Redis can be frozen. Start the app without naming a Redis."))
          .freeze();
    }
    CompletableFuture<Void> timer = new CompletableFuture<>();
    troubles.put(trouble, timer);
    timer
        .completeOnTimeout(null, trouble.duration().toMillis(), MILLISECONDS)
        .thenRun(() -> end(trouble, timer));
  }

  synchronized void endTroubles() {
    troubles.forEach(this::end);
  }

  /** The timer of a trouble that was ended early must not end a later one of its kind. */
  private synchronized void end(Trouble trouble, CompletableFuture<Void> timer) {
    if (troubles.remove(trouble, timer) && trouble == Trouble.FREEZE_REDIS) {
      embeddedRedis.orElseThrow().thaw();
    }
  }
}
