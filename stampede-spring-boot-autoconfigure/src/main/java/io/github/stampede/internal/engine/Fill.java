package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Copy;
import io.github.stampede.internal.core.Entry;
import io.github.stampede.internal.core.Lifespan;
import io.github.stampede.internal.core.Payload;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.Seen;
import io.github.stampede.internal.core.StoredRecord;
import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.core.UnreadableException;
import io.github.stampede.internal.core.UnstorableException;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.internal.store.Write;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** A loaded value on its way to the store, the local tier and the flight's waiters. */
final class Fill {
  private final Node node;
  private final Region region;
  private final Policy policy;
  private final Plan plan;
  private final Subject subject;
  private final Tenure tenure;
  private final Payload payload;
  private final long ttlMillis;
  private final long loadNanos;
  private final long loadedAt;
  private final byte[] draft;

  /**
   * Encodes the value now, before its caller can change it.
   *
   * @throws UnstorableException if a hit would not equal it
   */
  Fill(Node node, Request request, Plan plan, Tenure tenure, Loaded.Value loaded, long loadNanos) {
    Object value = loaded.value();
    this.node = node;
    this.region = request.region();
    this.policy = request.policy();
    this.plan = plan;
    this.subject = plan.subject();
    this.tenure = tenure;
    this.loadNanos = loadNanos;
    this.loadedAt = node.env.nanos();
    this.ttlMillis = policy.jitteredTtlMillis(value, loaded.ttl(), node.env.draw());
    byte[] bytes = value == null ? null : subject.codec().encode(value).bytes();
    this.payload = value == null || bytes == null ? Payload.NULL : readBack(value, bytes);
    this.draft =
        StoredRecord.draft(ttlMillis, loadNanos, subject.codec().shape(), tenure.tags(), bytes);
  }

  /**
   * The value as the transaction that loaded it may read it again. With no fence to ask, that is
   * for no longer than any other value is held.
   */
  Copy copy() {
    Copy copy = copy(loadedAt, Seen.UNREAD);
    return tenure.isOffline()
        ? copy.with(copy.lifespan().cutOff(loadedAt, node.fallbackTtl.toNanos()))
        : copy;
  }

  /** Writes the value and ends the flight. The answer is the store's failure, if any. */
  CompletableFuture<Optional<StoreException>> send() {
    node.backoffs.succeeded(subject.key());
    if (tenure.isOffline()) {
      tenure.end();
      hold(node.env.nanos(), null);
      return CompletableFuture.completedFuture(Optional.empty());
    }
    long sentAt = node.env.nanos();
    List<Seen.Foreign> kept = plan.seen().worthKeeping(sentAt, policy);
    Write write =
        new Write(draft, policy.lifetime(ttlMillis), kept.stream().map(Seen.Foreign::id).toList());
    return tenure
        .fill(write)
        .handle(
            (writtenAt, failure) -> {
              if (failure != null) {
                StoreException unacknowledged = StoreException.from(failure);
                hold(sentAt, unacknowledged);
                return Optional.of(unacknowledged);
              }
              if (writtenAt.isPresent()) {
                written(sentAt, new Seen(Entry.stampOf(writtenAt.getAsLong(), draft), kept));
              } else {
                share(tenure.dataAsOf(), null);
                region.events().fillRefused();
              }
              return Optional.empty();
            });
  }

  /** The fence held after {@code sentAt}, so no eviction that anyone then knew of was missed. */
  private void written(long sentAt, Seen seen) {
    if (plan.cause() != LoadCause.WARMING && policy.local().mode() != Policy.Local.Mode.OFF) {
      // The store's clock counts whole milliseconds, and this copy must not outlive the entry.
      region.local().keep(copy(sentAt - 1_000_000, seen), sentAt);
    }
    region.events().stored(draft.length);
    if (!payload.equals(Payload.NULL)) {
      region.events().filled(loadNanos, ttlMillis);
    }
    share(sentAt, null);
  }

  /**
   * With no fence to ask, all that this node can go by is the evictions that it has heard of. The
   * value ages from when it was sent, not from the timeout, as the store may have written it then.
   */
  private void hold(long since, @Nullable StoreException failure) {
    region.local().hold(copy(since, Seen.UNREAD), since, node.env.draw());
    share(tenure.heardOfNoEviction() ? since : tenure.dataAsOf(), failure);
  }

  private void share(long closedAt, @Nullable StoreException failure) {
    plan.flight().end(new Outcome.Shared(payload, closedAt, failure));
  }

  private Copy copy(long writtenAt, Seen seen) {
    return new Copy(
        subject,
        payload,
        Lifespan.of(writtenAt, ttlMillis, loadNanos),
        Set.copyOf(subject.tags()),
        tenure.dataAsOf(),
        seen);
  }

  private Payload readBack(Object value, byte[] bytes) {
    try {
      return Payload.decode(subject.codec(), bytes, 0, bytes.length);
    } catch (UnreadableException e) {
      throw new UnstorableException(
          value.getClass(),
          "A %s could not be read back: %s. Name its type in the call, or add its package to stampede.trusted-packages."
              .formatted(value.getClass().getName(), e.getMessage()));
    }
  }
}
