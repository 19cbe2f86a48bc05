package io.github.stampede.internal.manager;

import io.github.stampede.internal.copies.CopyingEntryStore;
import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.memory.MemoryStore;
import io.github.stampede.internal.redis.InPlaceEntries;
import io.github.stampede.internal.redis.RedisSettings;
import io.github.stampede.internal.redis.RedisStore;
import io.github.stampede.internal.store.EntryStore;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.format.BinaryEntryStore;
import java.util.function.Supplier;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/** Where a manager keeps its leases, and where its values. */
public record Storage(Store store, EntryStore entries) {
  /** Makes a manager's storage, which connects when its engine starts. */
  @FunctionalInterface
  public interface Opener {
    Storage open(RedisSettings settings, Clock clock);
  }

  public static Opener inMemory() {
    return (settings, clock) -> {
      Store store = new MemoryStore(clock, settings.evictionMemory());
      return new Storage(store, new BinaryEntryStore(store));
    };
  }

  public static Opener onRedis(Supplier<RedisConnectionFactory> redis) {
    return (settings, clock) -> {
      RedisStore store = new RedisStore(redis.get(), settings, clock);
      return new Storage(
          store,
          new CopyingEntryStore(new BinaryEntryStore(store), store::copiesOf, settings.timeout()));
    };
  }

  /** Values under the keys of the application's {@code RedisCache}s. */
  public static Opener inPlace(RedisConnectionFactory redis) {
    return (settings, clock) -> {
      InPlaceEntries entries = new InPlaceEntries(redis, settings, clock);
      return new Storage(entries.store(), entries);
    };
  }
}
