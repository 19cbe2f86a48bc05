package io.github.stampede.internal.redis;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.redis.connection.PlainRequest;
import io.github.stampede.internal.store.StoreException;
import java.time.Duration;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a node has found out about one Redis's {@code SCAN}, on which a sweep depends. */
final class ScanSupport {
  private static final Logger log = LoggerFactory.getLogger(RedisStore.class);

  /** The words of Redis, its ACLs and its proxies for a command that they never run. */
  private static final Pattern REFUSAL =
      Pattern.compile(
          "(?i)unknown (redis )?command|unsupported|not (supported|allowed)|disabled"
              + "|(NOPERM|ACL failure).*'scan'|can't run this command");

  /** A proxy may drop the connection instead of answering. */
  private static final int MOST_UNANSWERED = 3;

  private static final long VERDICT_NANOS = Duration.ofSeconds(30).toNanos();
  private static final CompletableFuture<Boolean> YES = CompletableFuture.completedFuture(true);
  private static final CompletableFuture<Boolean> NO = CompletableFuture.completedFuture(false);

  /** The fault is null if a sweep was seen to cover every shard. */
  private record Verdict(long at, @Nullable StoreException fault) {}

  private final Supplier<PlainRequest> trialScan;
  private final boolean canFallBack;
  private final Clock clock;
  private final Set<String> told = new HashSet<>();
  private volatile @Nullable CompletableFuture<Boolean> needsTags;
  private @Nullable CompletableFuture<Boolean> trial;
  private @Nullable Verdict verdict;
  private int unanswered;

  /**
   * Sends nothing until it is asked.
   *
   * @param trialScan submits the shortest {@code SCAN}
   * @param canFallBack whether a cache may be cleared instantly where it cannot be swept
   */
  ScanSupport(Supplier<PlainRequest> trialScan, boolean canFallBack, Clock clock) {
    this.trialScan = trialScan;
    this.canFallBack = canFallBack;
    this.clock = clock;
    if (!canFallBack) {
      needsTags = NO;
      trial = YES;
    }
  }

  static boolean isRefusal(StoreException failure) {
    return REFUSAL.matcher(String.valueOf(failure.getMessage())).find();
  }

  /**
   * Whether entries must carry their cache's clear tag, since a node may clear without a sweep.
   * That is so if the trial is refused or keeps going unanswered. The first answer stands.
   */
  CompletableFuture<Boolean> needsTags() {
    CompletableFuture<Boolean> known = needsTags;
    return known != null && !known.isCompletedExceptionally() ? known : askForTags();
  }

  private synchronized CompletableFuture<Boolean> askForTags() {
    CompletableFuture<Boolean> known = needsTags;
    if (known == null || known.isCompletedExceptionally()) {
      known =
          shouldSweep()
              .handle(
                  (sweep, failure) -> {
                    if (failure != null && !StoreException.from(failure).isUnsupported()) {
                      throw StoreException.from(failure);
                    }
                    return failure != null || !sweep;
                  });
      needsTags = known;
    }
    return known;
  }

  /**
   * Whether {@code SCAN} is allowed. After a refusal each call tries again: once the refusal is
   * lifted, new nodes write entries without a clear tag, which only a sweep removes.
   */
  synchronized CompletableFuture<Boolean> shouldSweep() {
    StoreException fault = fault();
    if (fault != null && unanswered >= MOST_UNANSWERED) {
      return CompletableFuture.failedFuture(fault);
    }
    if (trial == null || (trial.isDone() && (trial.isCompletedExceptionally() || !trial.join()))) {
      trial = tryScan();
    }
    return trial;
  }

  private CompletableFuture<Boolean> tryScan() {
    PlainRequest page = trialScan.get();
    return page.thenApply(keys -> answered(true))
        .exceptionallyCompose(failure -> trialFailed(failure, page.wasSent()));
  }

  /**
   * Answers false for a refusal, and repeats a trial that was sent but not answered. One that was
   * never sent met an outage, which says nothing about {@code SCAN}.
   */
  private synchronized CompletableFuture<Boolean> trialFailed(Throwable failure, boolean sent) {
    StoreException cause = StoreException.from(failure);
    if (!isRefusal(cause)) {
      if (sent && ++unanswered < MOST_UNANSWERED) {
        return tryScan();
      }
      throw sent ? failed("SCAN keeps failing (" + cause.getMessage() + ")") : cause;
    }
    if (told.add("refused")) {
      log.warn(
          "Redis refuses SCAN ({}), so every cache is cleared as with clear=instant. Set stampede.defaults.clear=instant, or allow SCAN.",
          cause.getMessage());
    }
    return CompletableFuture.completedFuture(answered(false));
  }

  /** An answer shows that earlier unanswered trials met an outage, so their verdict is dropped. */
  private synchronized boolean answered(boolean allowed) {
    if (unanswered >= MOST_UNANSWERED) {
      verdict = null;
    }
    unanswered = 0;
    return allowed;
  }

  /** Whether a recent sweep covered every shard. */
  boolean coversAllShards() {
    Verdict known = recent();
    return known != null && known.fault() == null;
  }

  /** Why a recent sweep could not work, so that replays need not try again. */
  @Nullable StoreException fault() {
    Verdict known = recent();
    return known == null ? null : known.fault();
  }

  /** What the latest sweep found wrong, however long ago. */
  synchronized Optional<String> problem() {
    return Optional.ofNullable(verdict).map(Verdict::fault).map(StoreException::getMessage);
  }

  synchronized void covered() {
    verdict = new Verdict(clock.nanos(), null);
  }

  /** Notes why no sweep can work, and gives the failure for its caller. */
  StoreException failed(String reason) {
    String remedy =
        canFallBack
            ? "Set stampede.defaults.clear=instant on every node, which needs no SCAN."
            : "A cache that is protected in place needs SCAN of all shards. Allow that, or move to Stampede's own manager with stampede.defaults.clear=instant.";
    return note(
        "Caches cannot be cleared, so other nodes go on serving their entries: %s. %s"
            .formatted(reason, remedy));
  }

  /** The same for a sweep of all tags, which no setting avoids. */
  StoreException failedForTags(String reason) {
    return note(
        "Too many tag evictions were not sent during an outage, and all tags cannot be evicted instead: %s. Clear the caches that use tags, then restart this node."
            .formatted(reason));
  }

  private synchronized StoreException note(String message) {
    StoreException fault = StoreException.unsupported(message);
    if (told.add(message)) {
      log.warn("{}", message);
    }
    verdict = new Verdict(clock.nanos(), fault);
    return fault;
  }

  private synchronized @Nullable Verdict recent() {
    return verdict != null && clock.nanos() - verdict.at() < VERDICT_NANOS ? verdict : null;
  }
}
