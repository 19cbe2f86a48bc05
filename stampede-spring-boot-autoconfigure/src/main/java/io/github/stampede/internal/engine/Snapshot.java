package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Copy;
import io.github.stampede.internal.core.Entry;
import io.github.stampede.internal.core.Lifespan;
import io.github.stampede.internal.core.Payload;
import io.github.stampede.internal.core.Seen;
import io.github.stampede.internal.core.StoredRecord;
import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.core.UnreadableException;
import io.github.stampede.internal.store.Reading;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** An entry and the tokens of its tags, as they were at some time after {@link #askedAt}. */
final class Snapshot {
  private final Subject subject;
  private final long askedAt;
  private final Entry entry;
  private final Reading reading;
  private final Map<String, Long> tokens;
  private volatile @Nullable Found found;

  /** The subject's value if there is one, and what else the entry holds. */
  record Found(@Nullable Copy copy, Seen seen) {}

  Snapshot(Subject subject, long askedAt, Entry entry, Reading reading, Map<String, Long> tokens) {
    this.subject = subject;
    this.askedAt = askedAt;
    this.entry = entry;
    this.reading = reading;
    this.tokens = tokens;
  }

  Subject subject() {
    return subject;
  }

  long askedAt() {
    return askedAt;
  }

  /** Picks the subject's record. This decodes, so it must not run on an I/O thread. */
  Found find() {
    Found result = found;
    if (result == null) {
      // Callers that share a snapshot may each get here. Their results are alike.
      result = pick();
      found = result;
    }
    return result;
  }

  private Found pick() {
    List<Seen.Foreign> foreign = new ArrayList<>(0);
    Seen seen = new Seen(entry.stamp(), foreign);
    Copy own = null;
    for (StoredRecord record : entry.records()) {
      if (!hasLiveTags(record)) {
        continue;
      }
      long writtenAt = reading.localTime(record.writtenAt());
      Lifespan lifespan = Lifespan.of(writtenAt, record.ttlMillis(), record.loadNanos());
      Payload payload = open(record);
      if (payload == null) {
        foreign.add(new Seen.Foreign(record.id(), lifespan));
      } else if (own == null) {
        own = new Copy(subject, payload, lifespan, record.tags().keySet(), askedAt, seen);
      }
    }
    return new Found(own, seen);
  }

  private boolean hasLiveTags(StoredRecord record) {
    return record.tags().isEmpty() || tokens.entrySet().containsAll(record.tags().entrySet());
  }

  private @Nullable Payload open(StoredRecord record) {
    if (!record.suits(subject.codec().shape())
        || !record.tags().keySet().containsAll(subject.tags())) {
      return null;
    }
    try {
      return record.isNull()
          ? Payload.NULL
          : Payload.decode(
              subject.codec(), record.bytes(), record.payloadStart(), record.payloadLength());
    } catch (UnreadableException anotherVersion) {
      return null;
    }
  }
}
