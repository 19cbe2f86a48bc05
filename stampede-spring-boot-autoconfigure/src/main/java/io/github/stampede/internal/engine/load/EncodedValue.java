package io.github.stampede.internal.engine.load;

import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.core.EntryVersion;
import io.github.stampede.internal.core.Lifespan;
import io.github.stampede.internal.core.Payload;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TagMark;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.core.UnreadableException;
import io.github.stampede.internal.core.UnstorableException;
import io.github.stampede.internal.core.ValueExpiry;
import io.github.stampede.internal.engine.EngineEnvironment;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.store.StoredValue;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A loaded or put value as bytes, taken before its caller can change it.
 *
 * @param type the value's class, to name in a warning
 * @param bytes null for a null value
 * @param ttlMillis with jitter; zero for ever
 * @param expiry null unless the value has its own
 * @param timeToIdle zero unless the value has its own
 */
public record EncodedValue(
    TypedKey typedKey,
    Class<?> type,
    byte @Nullable [] bytes,
    long ttlMillis,
    @Nullable ValueExpiry expiry,
    Duration timeToIdle) {

  /**
   * Encodes a value.
   *
   * @throws UnstorableException if a hit would not equal it
   */
  public static EncodedValue of(
      TypedKey typedKey, Loaded.Value given, Policy policy, EngineEnvironment env) {
    Object value = given.value();
    ValueExpiry expiry = given.expiresAt() == null ? null : ValueExpiry.at(given.expiresAt(), env);
    long ttlMillis =
        policy.jitteredTtlMillis(value, given.ttl(), given.jittered() ? env.draw() : 0);
    if (expiry != null) {
      long left = expiry.ttlMillis(env);
      ttlMillis = given.ttl() == null || ttlMillis == 0 ? left : Math.min(ttlMillis, left);
    }
    Class<?> type = value == null ? Void.class : value.getClass();
    byte[] bytes = value == null ? null : typedKey.codec().encode(value).bytes();
    return new EncodedValue(typedKey, type, bytes, ttlMillis, expiry, given.timeToIdle());
  }

  public StoredValue stored(long loadNanos, Map<String, Long> tagTokens) {
    Map<String, Long> tags = tagTokens;
    if (expiry != null) {
      tags = new LinkedHashMap<>(tagTokens);
      tags.put(expiry.markOn(typedKey.key()), TagMark.TOKEN);
    } else if (!timeToIdle.isZero()) {
      tags = new LinkedHashMap<>(tagTokens);
      tags.put(TagMark.IDLE.on(typedKey.key(), timeToIdle.toMillis()), TagMark.TOKEN);
    }
    return new StoredValue(payload(), ttlMillis, loadNanos, typedKey.codec().shape(), tags);
  }

  /**
   * Decodes the bytes, which proves that a hit can.
   *
   * @throws UnstorableException if they cannot be decoded
   */
  Payload decode() {
    try {
      return Payload.decode(typedKey.codec(), payload());
    } catch (UnreadableException e) {
      throw new UnstorableException(
          type,
          "A %s could not be read back: %s. Name its type in the call, or add its package to stampede.trusted-packages."
              .formatted(type.getName(), e.getMessage()));
    }
  }

  /** The value for keeping on this node alone. */
  public CachedValue decoded(long asOf) {
    Lifespan lifespan = Lifespan.of(asOf, ttlMillis, 0).idlingAfter(timeToIdle);
    return new CachedValue(
        typedKey,
        decode(),
        expiry == null ? lifespan : lifespan.expiringAt(expiry.nanos()),
        Set.copyOf(typedKey.tags()),
        asOf,
        EntryVersion.UNREAD);
  }

  private @Nullable ByteBuffer payload() {
    return bytes == null ? null : ByteBuffer.wrap(bytes);
  }
}
