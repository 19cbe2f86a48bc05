package io.github.stampede.jdbc.internal.capture;

import io.github.stampede.jdbc.internal.sql.Schema;
import io.github.stampede.jdbc.internal.sql.Tags;
import java.util.Collection;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The tags that one transaction has written and not yet evicted for good. */
final class PendingWrites {
  /** Beyond this, rows give way to their tables. */
  private static final int MOST_TAGS = 5_000;

  private Set<String> tags = Set.of();
  private Set<Schema> altered = Set.of();
  private volatile boolean open;

  synchronized void add(Collection<String> written) {
    if (tags.isEmpty()) {
      tags = new LinkedHashSet<>();
    }
    tags.addAll(written);
    if (tags.size() > MOST_TAGS) {
      tags = Tags.widenWrites(tags);
    }
    open = true;
  }

  /** Until DDL is committed, other connections may read the old metadata again. */
  synchronized void refreshAtEnd(Schema schema) {
    if (altered.isEmpty()) {
      altered = new HashSet<>();
    }
    altered.add(schema);
    open = true;
  }

  boolean isOpen() {
    return open;
  }

  synchronized boolean touches(Tags read) {
    return read.names().stream().anyMatch(tags::contains);
  }

  synchronized List<String> tags() {
    return List.copyOf(tags);
  }

  /** Empties it, and returns the tags to evict. */
  synchronized Set<String> end() {
    Set<String> written = tags;
    altered.forEach(Schema::refresh);
    tags = Set.of();
    altered = Set.of();
    open = false;
    return written;
  }
}
