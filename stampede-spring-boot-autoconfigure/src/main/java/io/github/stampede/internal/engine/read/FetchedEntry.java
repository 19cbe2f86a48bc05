package io.github.stampede.internal.engine.read;

import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.EntryVersion;
import io.github.stampede.internal.core.Lifespan;
import io.github.stampede.internal.core.Payload;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.core.UnreadableException;
import io.github.stampede.internal.store.StoredEntry;
import io.github.stampede.internal.store.StoredValue;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** An entry and the tokens of its tags, as they were at some time after {@link #askedAt}. */
public final class FetchedEntry {
  private final TypedKey typedKey;
  private final long askedAt;
  private final StoredEntry entry;
  private final Map<String, Long> tagTokens;
  private final Clock clock;
  private volatile @Nullable Found found;

  /** The typed key's value if there is one, and what else the entry holds. */
  public record Found(@Nullable CachedValue value, EntryVersion version) {}

  FetchedEntry(
      TypedKey typedKey,
      long askedAt,
      StoredEntry entry,
      Map<String, Long> tagTokens,
      Clock clock) {
    this.typedKey = typedKey;
    this.askedAt = askedAt;
    this.entry = entry;
    this.tagTokens = tagTokens;
    this.clock = clock;
  }

  public TypedKey typedKey() {
    return typedKey;
  }

  public long askedAt() {
    return askedAt;
  }

  /** Picks the typed key's record. This decodes, so it must not run on an I/O thread. */
  public Found find() {
    Found result = found;
    if (result == null) {
      // Callers that share this entry may each get here. Their results are alike.
      result = pick();
      found = result;
    }
    return result;
  }

  /** A tag whose eviction has voided one of the records, if there is any. */
  Optional<String> evictedTag() {
    return entry.records().stream()
        .flatMap(record -> record.value().tags().entrySet().stream())
        .filter(tag -> !tag.getValue().equals(tagTokens.get(tag.getKey())))
        .map(Map.Entry::getKey)
        .findFirst();
  }

  private Found pick() {
    List<EntryVersion.Foreign> foreign = new ArrayList<>(0);
    CachedValue own = null;
    for (StoredEntry.Item record : entry.records()) {
      StoredValue value = record.value();
      if (!value.tags().isEmpty() && !tagTokens.entrySet().containsAll(value.tags().entrySet())) {
        continue; // One of its tags was evicted.
      }
      Lifespan lifespan = value.lifespan(typedKey.key(), record.writtenAt(), clock);
      Payload payload = decode(value);
      if (payload == null) {
        foreign.add(new EntryVersion.Foreign(record.id(), lifespan));
      } else if (own == null) {
        own =
            new CachedValue(
                typedKey,
                payload,
                lifespan,
                value.tags().keySet(),
                askedAt,
                new EntryVersion(entry.version(), record.id(), foreign));
      }
    }
    return new Found(
        own, own != null ? own.seen() : new EntryVersion(entry.version(), null, foreign));
  }

  /** Null if the value is for another type, another version of a class, or other tags. */
  private @Nullable Payload decode(StoredValue value) {
    if (!value.suits(typedKey.codec().shape())
        || !value.tags().keySet().containsAll(typedKey.tags())) {
      return null;
    }

    try {
      return Payload.decode(typedKey.codec(), value.payload());
    } catch (UnreadableException anotherVersion) {
      return null;
    }
  }
}
