package io.github.stampede.internal.engine.read;

import io.github.stampede.internal.core.Freshness;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.MissOutcome;
import io.github.stampede.internal.engine.flight.Flight;
import io.github.stampede.internal.store.StoreException;

/**
 * A read that answers a miss with nothing. It refreshes an old value if the request has an origin.
 */
final class KeyPeek extends KeyRead {
  KeyPeek(CacheCall call, TypedKey typedKey) {
    super(call, typedKey);
  }

  @Override
  void start() {
    if (request.bypasses(typedKey)) {
      miss();
    } else if (node.store.isDown(typedKey.key())) {
      goOffline(StoreException.notAnswering());
    } else if (!tryLocalTier()) {
      look();
    }
  }

  @Override
  void judgeOld(Freshness freshness) {
    if (request.origin() != null) {
      super.judgeOld(freshness);
    } else if (freshness == Freshness.DUE) {
      serve();
    } else {
      miss(); // Nobody would refresh a stale value, so it is not served.
    }
  }

  @Override
  void miss() {
    if (request.origin() == null) {
      MissOutcome outcome = storeFailure == null ? MissOutcome.STORABLE : MissOutcome.OFFLINE;
      events().missed(typedKey.key(), outcome);
      answer(null, Answer.Source.NONE, 0);
    } else {
      finish(null, Answer.Source.NONE, 0); // The caller goes on to load, and is counted then.
    }
  }

  @Override
  void waitIn(Flight flight) {
    miss();
  }
}
