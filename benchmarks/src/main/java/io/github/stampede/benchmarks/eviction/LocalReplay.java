package io.github.stampede.benchmarks.eviction;

import io.github.stampede.internal.codec.Codecs;
import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.EntryVersion;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Lifespan;
import io.github.stampede.internal.core.Payload;
import io.github.stampede.internal.core.Policy.Local.Eviction;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.local.Invalidations;
import io.github.stampede.internal.local.LocalEntries;
import io.github.stampede.internal.local.LocalMemory;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;

/** Replays a trace against the local tier's own map, in which nothing expires meanwhile. */
final class LocalReplay {
  private LocalReplay() {}

  /** Which reads were hits. */
  static boolean[] run(Eviction eviction, int[] keys) {
    AtomicLong time = new AtomicLong();
    Clock clock = time::get;
    Codec codec = Codecs.json(LocalReplay.class.getClassLoader(), List.of(), 1024).untyped();
    LocalEntries tier =
        new LocalEntries(
            Trace.CAPACITY,
            0,
            eviction,
            new LocalMemory(1 << 30),
            Duration.ofDays(1),
            new Invalidations(clock),
            clock);
    boolean[] hits = new boolean[keys.length];
    for (int read = 0; read < keys.length; read++) {
      long now = time.addAndGet(Duration.ofSeconds(1).toNanos() / Trace.READS_PER_SECOND);
      TypedKey key = new TypedKey(Key.of("cache", Integer.toString(keys[read])), codec);
      hits[read] = tier.find(key) != null;
      if (!hits[read]) {
        tier.keep(
            new CachedValue(
                key, Payload.NULL, Lifespan.of(now, 0, 0), Set.of(), now, EntryVersion.UNREAD));
      }
    }
    return hits;
  }
}
