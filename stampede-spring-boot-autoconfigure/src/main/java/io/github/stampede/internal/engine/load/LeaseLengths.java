package io.github.stampede.internal.engine.load;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.store.Store;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * How long this node's leases last. Each is renewed on its own, so a node that loads very many keys
 * takes longer ones. Otherwise it would do nothing but renew, and lose them all the same.
 */
public final class LeaseLengths {
  private static final int KEYS_FOR_EACH_LEASE = 500;

  private final AtomicInteger keys = new AtomicInteger();

  void loadsBegan(int count) {
    keys.addAndGet(count);
  }

  void loadsEnded(int count) {
    keys.addAndGet(-count);
  }

  /**
   * At least {@code lease}, and beyond that at most {@code load-timeout}.
   *
   * @param fillBytes the size of the key's fill, which no renewal can overtake once it is sent
   */
  Duration of(Policy policy, int fillBytes) {
    Duration lease = policy.lease();
    int extraLeases = (keys.get() - 1) / KEYS_FOR_EACH_LEASE;
    if (extraLeases == 0 && fillBytes == 0) {
      return lease;
    }
    Duration wanted =
        lease.multipliedBy(1L + extraLeases).plusNanos(fillBytes * Store.SLOWEST_NANOS_A_BYTE);
    Duration most = lease.compareTo(policy.loadTimeout()) > 0 ? lease : policy.loadTimeout();
    return wanted.compareTo(most) < 0 ? wanted : most;
  }
}
