package io.github.stampede.internal.redis.connection;

import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.Store;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a node subscribed to the notices that concern it, and knows up to when it has heard them
 * all. To change channels it opens a second subscription before it ends the first. The public
 * methods are for any thread.
 */
public final class NoticeSubscription {
  private static final long FIRST_RETRY_NANOS = TimeUnit.MILLISECONDS.toNanos(100);
  private static final long LONGEST_RETRY_NANOS = TimeUnit.SECONDS.toNanos(5);

  /** Fewer failures in a row may be those of a failover. */
  private static final int LASTING_FAILURES = 6;

  /** A node hears everything at first, while the application declares its caches. */
  private static final long START_NANOS = TimeUnit.SECONDS.toNanos(5);

  private final ConnectionContext context;
  private final Primaries primaries;
  private final NoticeChannels channels = new NoticeChannels();
  private final long startedAt;
  private @Nullable NoticeListener current;

  /** Whether the node relies on the current listener, which has then heard a ping. */
  private boolean trusted;

  private @Nullable NoticeListener successor;

  /** When the successor was first known to work, on the node's clock. */
  private @Nullable Long overlapsSince;

  private int failures;
  private long failedAt;
  private volatile long heardAt;

  NoticeSubscription(ConnectionContext context, Primaries primaries) {
    this.context = context;
    this.primaries = primaries;
    heardAt = never();
    startedAt = context.timer().realNow();
  }

  /** See {@link Store#heardAt()}. */
  public long heardAt() {
    context.activity().note();
    return channels.isIncomplete() ? never() : heardAt;
  }

  public void follow(String cache) {
    channels.follow(cache);
  }

  public void keepListening(Duration time) {
    context.activity().noteFor(time.toNanos());
  }

  /** Without notices a waiter only polls, but a local tier is out of use. */
  Optional<String> problem() {
    return context.log().subscriptionFailure().filter(failure -> channels.followsAny());
  }

  void tick() {
    List<Breaker> ready = primaries.all().stream().filter(Breaker::isReady).toList();
    if (ready.isEmpty() || (primaries.isDegraded() && context.commands().spreadsChannels())) {
      close();
      failures = 0;
      return;
    }
    Breaker through = ready.get(ThreadLocalRandom.current().nextInt(ready.size()));
    NoticeChannels.Choice wanted = wanted(ready);
    if (current == null && mayRetry()) {
      current = listen(wanted);
    } else if (current != null && current.isListening()) {
      advance(current);
      if (successor == null && !current.choice.equals(wanted) && mayRetry()) {
        successor = listen(wanted);
      }
    }
    if (successor != null) {
      handOver(successor, through);
    }
    if (current != null) {
      current.tick(through);
    }
  }

  /**
   * Every notice is wanted at the start, beside nodes of an earlier version, and while Redis
   * refuses writes, since the node then keeps local values of any cache.
   */
  private NoticeChannels.Choice wanted(List<Breaker> ready) {
    return context.timer().realNow() - startedAt < START_NANOS
            || ready.stream().anyMatch(Breaker::mayHaveOlderNodes)
            || context.log().recentRefusal().isPresent()
        ? NoticeChannels.Choice.EVERYTHING
        : channels.narrowest();
  }

  private NoticeListener listen(NoticeChannels.Choice choice) {
    return new NoticeListener(context, primaries, choice, this::tick, this::lost);
  }

  private void advance(NoticeListener listener) {
    long now = context.clock().nanos();
    if (!trusted) {
      trusted = true;
      failures = 0;
      context.log().subscribed();
      // The reset drops every local copy, so no earlier notice matters.
      channels.subscribedTo(listener.choice, () -> {});
      context.announce(new Notice.Reset());
      heardAt = now;
    } else if (listener.isAtRest()) {
      heardAt = now;
    } else if (listener.heardAt() - heardAt > 0) {
      heardAt = listener.heardAt();
    }
  }

  /** The first listener ends once it has heard all from before the second was known to work. */
  private void handOver(NoticeListener next, Breaker through) {
    if (current == null || !next.isListening()) {
      next.tick(through);
    } else if (overlapsSince == null) {
      overlapsSince = context.clock().nanos();
      current.ping(through);
    } else if (current.heardAt() - overlapsSince >= 0) {
      current.close();
      current = next;
      successor = null;
      overlapsSince = null;
      failures = 0;
      context.log().subscribed();
      if (primaries.isCluster() && channels.followsAny()) {
        // The ping went through one primary. The old listener may have missed another's notices.
        context.announce(new Notice.Following());
      }
      channels.subscribedTo(next.choice, () -> context.announce(new Notice.Following()));
    }
  }

  /**
   * A node of an earlier version publishes only on the database's channel, so a subscription to
   * other channels has missed its evictions.
   */
  void olderNodeSuspected() {
    if (current != null && !current.choice.everything()) {
      heardAt = never();
      close();
    } else {
      dropSuccessor();
    }
  }

  private void lost(NoticeListener listener, Throwable cause) {
    boolean wasCurrent = listener.equals(current);
    if (wasCurrent) {
      close();
    } else {
      dropSuccessor();
    }
    ErrorReply refusal = ErrorReply.within(cause);
    boolean refused = refusal != null && !refusal.passesSoon();
    if (listener.isListening() && !refused) {
      context.activity().note(); // The primary may be gone too.
      return;
    }
    failures = refused ? LASTING_FAILURES : Math.min(failures + 1, LASTING_FAILURES);
    failedAt = context.timer().realNow();
    if (failures == LASTING_FAILURES && (wasCurrent || channels.isIncomplete())) {
      context.log().subscriptionFailed(Resp.asText(context.channel()), cause);
    }
  }

  private boolean mayRetry() {
    long waited = context.timer().realNow() - failedAt;
    return failures < LASTING_FAILURES
        ? failures == 0 || waited >= FIRST_RETRY_NANOS << (failures - 1)
        : waited >= LONGEST_RETRY_NANOS && context.activity().isDue(failedAt);
  }

  void close() {
    dropSuccessor();
    if (current != null) {
      current.close();
      current = null;
    }
    trusted = false;
  }

  private void dropSuccessor() {
    if (successor != null) {
      successor.close();
      successor = null;
    }
    overlapsSince = null;
  }

  private long never() {
    return context.clock().nanos() - Store.NEVER_HEARD_AGO;
  }
}
