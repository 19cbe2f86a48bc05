package io.github.stampede.jdbc.internal.capture;

import io.github.stampede.jdbc.internal.sql.Tags;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Counts which tables each cache reads and which writes evict it, and logs what needs a remedy. */
final class InvalidationReport {
  private static final Logger log = LoggerFactory.getLogger(InvalidationReport.class);
  private static final int MOST_ENTRIES = 1_000;
  private static final int MOST_SHOWN = 10;
  private static final Pattern VERB = Pattern.compile("\\s*+(\\p{Alpha}{1,12}+)");

  /** Never the SQL text, which may hold users' data. */
  private record Write(String statement, Set<String> tables, boolean byKey, @Nullable String why) {}

  private static final class CacheReads {
    /** For each table, whether some load depended on all of it. */
    final Map<String, Boolean> tables = new ConcurrentHashMap<>();

    final Map<String, LongAdder> notStored = new ConcurrentHashMap<>();
    final LongAdder loads = new LongAdder();
    final AtomicLong withoutTable = new AtomicLong();
    final LongAdder widened = new LongAdder();
  }

  private final Map<String, CacheReads> caches = new ConcurrentHashMap<>();
  private final Map<Write, LongAdder> writes = new ConcurrentHashMap<>();
  private final Set<String> logged = ConcurrentHashMap.newKeySet();
  private final Set<String> unwrapped = ConcurrentHashMap.newKeySet();

  void loaded(String cache, Set<String> tags, @Nullable String notStoredBecause) {
    CacheReads reads = readsOf(cache);
    reads.loads.increment();
    for (String tag : tags) {
      int table = tag.indexOf('/');
      int rows = tag.indexOf('#');
      if (table >= 0 && (rows < 0 || rows > table) && reads.tables.size() < MOST_ENTRIES) {
        String name = tag.substring(table + 1, rows < 0 ? tag.length() : rows);
        reads.tables.merge(name, rows < 0, Boolean::logicalOr);
      }
    }
    if (notStoredBecause != null) {
      count(reads.notStored, notStoredBecause);
    } else if (tags.isEmpty() && reads.withoutTable.getAndIncrement() == 0 && isFirst(cache)) {
      log.warn(
          "A load of the cache '{}' read no table, so no write will evict its value. Only reads through a DataSource bean on the load's own thread are seen. If it reads no database, set its invalidation to manual.",
          cache);
    }
  }

  void widened(String cache) {
    readsOf(cache).widened.increment();
  }

  void wrote(String sql, Tags tags) {
    Matcher verb = VERB.matcher(sql);
    String statement = verb.lookingAt() ? verb.group(1).toUpperCase(Locale.ROOT) : "OTHER";
    boolean byKey = !Tags.widenWrites(tags.names()).equals(tags.names());
    count(writes, new Write(statement, tags.tables(), byKey, tags.unknown()));
    if (tags.unknown() != null && isFirst(tags.unknown())) {
      log.warn(
          "A statement ({}) evicts all that was read from its database: {}", statement, why(tags));
    }
  }

  /** Why the tables are unknown, with the property that the remedy needs. */
  static String why(Tags tags) {
    String reason = String.valueOf(tags.unknown());
    return reason + (reason.endsWith("eclare its tables") ? " in stampede.jdbc.routines." : ".");
  }

  void unwrapped(Class<?> type) {
    if (unwrapped.add(type.getName())) {
      log.warn(
          "A connection or statement was unwrapped to {}. What is read or written through that object is not seen: announce such writes with StampedeChanges.",
          type.getName());
    }
  }

  /** The endpoint's view of one cache on this node. */
  Map<String, Object> describe(String cache) {
    CacheReads reads = caches.getOrDefault(cache, new CacheReads());
    Map<String, String> tables = new TreeMap<>();
    reads.tables.forEach((table, whole) -> tables.put(table, whole ? "table" : "rows"));
    Map<String, Long> notStored = new TreeMap<>();
    reads.notStored.forEach((reason, count) -> notStored.put(reason, count.sum()));
    Map<String, Object> view = new LinkedHashMap<>();
    view.put("tables", tables);
    view.put("evictedBy", evictedBy(reads));
    view.put("loads", reads.loads.sum());
    view.put("loadsWithoutTable", reads.withoutTable.get());
    view.put("readsWidenedForTooManyRows", reads.widened.sum());
    view.put("notStored", notStored);
    view.put("unwrappedTo", new TreeSet<>(unwrapped));
    return view;
  }

  /** Writes that evict all readers of a table come before those that evict single rows. */
  private List<Map<String, Object>> evictedBy(CacheReads reads) {
    record Counted(Write write, String evicts, long count) {}
    List<Counted> counted = new ArrayList<>();
    writes.forEach(
        (write, count) -> {
          List<Boolean> whole =
              write.tables().stream().map(reads.tables::get).filter(Objects::nonNull).toList();
          if (write.why() != null || write.tables().isEmpty()) {
            counted.add(new Counted(write, "database", count.sum()));
          } else if (!whole.isEmpty()) {
            boolean narrow =
                (write.byKey() || write.statement().equals("INSERT")) && !whole.contains(true);
            counted.add(new Counted(write, narrow ? "rows" : "table", count.sum()));
          }
        });
    return counted.stream()
        .sorted(
            Comparator.comparing((Counted each) -> each.evicts().equals("rows"))
                .thenComparingLong(each -> -each.count()))
        .limit(MOST_SHOWN)
        .map(
            each -> {
              Map<String, Object> view = new LinkedHashMap<>();
              view.put("statement", each.write().statement());
              view.put("tables", new TreeSet<>(each.write().tables()));
              view.put("evicts", each.evicts());
              view.put("count", each.count());
              if (each.write().why() != null) {
                view.put("reason", each.write().why());
              }
              return view;
            })
        .toList();
  }

  private CacheReads readsOf(String cache) {
    return caches.size() < MOST_ENTRIES
        ? caches.computeIfAbsent(cache, name -> new CacheReads())
        : caches.getOrDefault(cache, new CacheReads());
  }

  private boolean isFirst(String subject) {
    return logged.size() < MOST_ENTRIES && logged.add(subject);
  }

  private static <K> void count(Map<K, LongAdder> counts, K key) {
    if (counts.size() < MOST_ENTRIES || counts.containsKey(key)) {
      counts.computeIfAbsent(key, first -> new LongAdder()).increment();
    }
  }
}
