package io.github.stampede.sample.demo;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.github.stampede.testbed.RedisProcess;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.Function;

/** The state of the database and Redis, which both sides share. */
final class Conditions {
  private static final Duration SLOW_QUERY = Duration.ofSeconds(2);

  private final Optional<RedisProcess> embeddedRedis;
  private final Function<Duration, Executor> after;
  private final Map<Trouble, CompletableFuture<Void>> troubles = new ConcurrentHashMap<>();
  private volatile Duration usualQueryTime = Duration.ZERO;
  private boolean held;

  Conditions(Optional<RedisProcess> embeddedRedis) {
    this(
        embeddedRedis,
        delay -> CompletableFuture.delayedExecutor(delay.toMillis(), MILLISECONDS, Runnable::run));
  }

  Conditions(Optional<RedisProcess> embeddedRedis, Function<Duration, Executor> after) {
    this.embeddedRedis = embeddedRedis;
    this.after = after;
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

  /**
   * Begins a trouble. It cannot be prolonged, and its end needs nothing from a visitor.
   *
   * @return a future that completes when the trouble ends
   */
  synchronized CompletableFuture<Void> begin(Trouble trouble) {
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
    CompletableFuture<Void> ended = new CompletableFuture<>();
    troubles.put(trouble, ended);
    after.apply(trouble.duration()).execute(() -> timeUp(trouble, ended));
    return ended;
  }

  /** The timer of a trouble that was ended early must not end a later one of its kind. */
  private synchronized void timeUp(Trouble trouble, CompletableFuture<Void> ended) {
    if (!held && !ended.isDone()) {
      end(trouble);
    }
  }

  /**
   * Thaws Redis, but keeps the database as it is until {@link #endTroubles}. Otherwise the side
   * with the longer queue would have its last calls answered by a healthy database, and look the
   * better.
   */
  synchronized void holdForLastCalls() {
    held = true;
    end(Trouble.FREEZE_REDIS);
  }

  synchronized void endTroubles() {
    held = false;
    troubles().forEach(this::end);
  }

  private void end(Trouble trouble) {
    CompletableFuture<Void> ended = troubles.remove(trouble);
    if (ended == null) {
      return;
    }
    if (trouble == Trouble.FREEZE_REDIS) {
      embeddedRedis.orElseThrow().thaw();
    }
    ended.complete(null);
  }
}
