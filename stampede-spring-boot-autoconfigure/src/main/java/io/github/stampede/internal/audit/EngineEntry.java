package io.github.stampede.internal.audit;

import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Engine;
import java.time.Duration;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * An entry whose value the engine stores.
 *
 * @param inPlace whether other code may have written it, and left no time
 */
public record EngineEntry(
    Engine engine, CacheState cacheState, Policy policy, TypedKey typedKey, boolean inPlace)
    implements AuditedEntry {

  @Override
  public Optional<Hit> read() {
    CachedValue found = engine.stored(cacheState, typedKey);
    long now = engine.environment().nanos();
    if (found == null || !found.lifespan().at(now, policy, 1).isFresh()) {
      return Optional.empty();
    }
    boolean timed = !inPlace || (found.lifespan().loadNanos() > 0);
    return Optional.of(
        new Hit(
            found.payload().value(),
            Arrays.toString(found.seen().stamp()),
            timed ? Duration.ofNanos(now - found.lifespan().writtenAt()) : null));
  }

  /** A serializer may leave fields out or round them, which is no sign of staleness. */
  @Override
  public Object asStored(Object value) {
    byte[] bytes = typedKey.codec().encode(value).bytes();
    return typedKey.codec().decode(bytes, 0, bytes.length).value();
  }

  @Override
  public Optional<Hit> evict(@Nullable Object loaded) {
    engine.writes().evict(cacheState, typedKey.key()).join();
    return Optional.empty();
  }
}
