package io.github.stampede.internal.engine.flight;

import io.github.stampede.internal.core.Payload;
import io.github.stampede.internal.engine.load.Permits;
import io.github.stampede.internal.engine.read.FetchedEntry;
import io.github.stampede.internal.store.StoreException;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What a flight's leader and waiters are told. */
public sealed interface Outcome {

  /** To the leader: the very object that its origin returned. */
  record Own(@Nullable Object value, @Nullable StoreException storeFailure) implements Outcome {}

  /**
   * To the waiters: the leader's value.
   *
   * @param tags all that the value has
   * @param cutoff the value is only for callers that arrived before this, as it may have missed a
   *     later eviction
   */
  record Shared(
      Payload payload, Set<String> tags, long cutoff, @Nullable StoreException storeFailure)
      implements Outcome {}

  /** The entry was read again, once for all. */
  record Looked(FetchedEntry entry, WakeReason reason) implements Outcome {}

  /** The origin threw. */
  record Failed(Throwable thrown) implements Outcome {}

  /** Nothing came of it for this caller, who must go round again. */
  record Retry(WakeReason reason) implements Outcome {
    public static final Retry SETTLED = new Retry(WakeReason.SETTLED);
  }

  /** The store cannot be used. */
  record Offline(StoreException failure) implements Outcome {}

  /** To the leader: another load has the lease, and the flight now waits for it. */
  record Busy(Flight flight) implements Outcome {}

  /** To the leader: it got no permit. */
  record NotAdmitted(Permits.Verdict verdict) implements Outcome {}
}
