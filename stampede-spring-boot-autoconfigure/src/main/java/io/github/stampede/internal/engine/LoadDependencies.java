package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.RouteScope;
import io.github.stampede.internal.core.TagMark;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.dependency.DatabaseTag;
import io.github.stampede.internal.dependency.Dependencies;
import io.github.stampede.internal.store.ClearTag;
import io.github.stampede.internal.store.StoredValue;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Gathers what one call of the origin depends on: the rows that it reads, and the tags of the
 * cached calls that it makes. It keeps tags without their routes.
 */
public final class LoadDependencies implements Dependencies {
  /** A record has room for 255, of which marks and the cache's own tag take five. */
  public static final int MOST_TAGS = 250;

  private static final int MOST_GATHERED = 10_000;
  private static final String TOO_MANY =
      "It depends on more than %d tags. Use fewer, broader tags.".formatted(MOST_TAGS);
  private static final Logger log = LoggerFactory.getLogger(LoadDependencies.class);

  private final NodeState node;
  private final CacheState cache;
  private final @Nullable LoadDependencies outer;
  private final Set<String> tags = new LinkedHashSet<>();
  private final Set<String> older = new LinkedHashSet<>();
  private int databaseTags;
  private long startedAt;
  private long asOf;
  private long olderAsOf;
  private @Nullable String notStoredBecause;
  private boolean ended;

  public LoadDependencies(NodeState node, Request request) {
    this.node = node;
    this.cache = request.cacheState();
    this.outer = request.loadStack().dependencies();
  }

  /** The origin is about to be called. */
  public synchronized void start(Origin origin) {
    startedAt = node.env.nanos();
    asOf = startedAt;
    olderAsOf = startedAt;
    if (!origin.staysOnItsThread()) {
      doNotStore(
          "A method of cache '%s' returns a future or a publisher, so its queries may run on threads where they are not seen. Cache a blocking method instead, or set invalidation to manual."
              .formatted(cache.name()));
    }
  }

  /** Where the queries of this load are noted: in it, or else in an {@code auto} load around it. */
  @Nullable Dependencies tracking() {
    if (isAuto()) {
      return this;
    }
    return outer == null ? null : outer.tracking();
  }

  @Override
  public String cache() {
    return cache.name();
  }

  @Override
  public synchronized void add(String tag) {
    gather(DatabaseTag.of(tag));
  }

  @Override
  public synchronized int room() {
    return Math.max(0, StoredValue.MAX_TAGS - databaseTags);
  }

  @Override
  public synchronized void readAsOf(long nanoTime) {
    asOf = Clock.earlier(nanoTime, asOf);
  }

  @Override
  public synchronized void doNotStore(String reason) {
    if (notStoredBecause == null) {
      notStoredBecause = reason;
    }
  }

  /**
   * The load used a value that a cache gave it.
   *
   * @param valueAsOf the value reflects every eviction before this
   */
  public void used(Key key, Collection<String> valueTags, long valueAsOf) {
    inherit(valueTags, valueAsOf);
    if (!TagMark.DATABASE.isIn(valueTags, key)) {
      usedUntracked(TenantScope.nameOf(key.cache()));
    }
  }

  /** The load used a cached value whose rows are unknown. */
  public void usedUntracked(String cacheName) {
    if (tracking() != null) {
      doNotStore(
          "It used a value from cache '%s', whose rows are unknown. Set invalidation to auto for that cache too, and let loads fill it."
              .formatted(cacheName));
    }
  }

  /** What the entry for one of the load's results depends on. */
  public synchronized LearntTags of(TypedKey typedKey, Loaded result) {
    Set<String> own = new LinkedHashSet<>();
    typedKey.tags().stream()
        .filter(tag -> !TagMark.is(tag))
        .forEach(tag -> own.add(RouteScope.strip(tag)));
    result.tags().forEach(tag -> own.add(RouteScope.strip(tag)));
    Set<String> all = new LinkedHashSet<>(own);
    all.addAll(tags);
    Set<String> old = new LinkedHashSet<>(older);
    if (all.size() > MOST_TAGS && tags.size() < MOST_GATHERED) {
      widen(all, old);
    }
    if (all.size() > MOST_TAGS && !isAuto() && own.size() <= MOST_TAGS) {
      // Nobody asked for these tags, so they must not cost the cache its entries.
      cache.reportDroppedTags();
      all = own;
      old.retainAll(own);
    }
    String refusal = all.size() > MOST_TAGS ? TOO_MANY : isAuto() ? notStoredBecause : null;
    String route = RouteScope.routeOf(typedKey.key().cache());
    return new LearntTags(
        all.stream()
            .map(tag -> RouteScope.of(tag, route))
            .filter(tag -> !typedKey.tags().contains(tag))
            .toList(),
        asOf,
        old.stream().map(tag -> RouteScope.of(tag, route)).toList(),
        old.isEmpty() ? asOf : olderAsOf,
        refusal);
  }

  /**
   * Passes all this to the load around it, which may go on after a failure too.
   *
   * @param results null if the origin threw
   */
  public void end(List<TypedKey> typedKeys, @Nullable List<Loaded> results) {
    synchronized (this) {
      ended = true; // Nothing is gathered from here on.
    }
    if (outer != null) {
      typedKeys.forEach(typedKey -> outer.inherit(typedKey.tags(), asOf));
      if (results != null) {
        results.forEach(result -> outer.inherit(result.tags(), asOf));
      }
      outer.inherit(tags, asOf);
      outer.inherit(older, olderAsOf);
      Optional.ofNullable(notStoredBecause).ifPresent(outer::doNotStore);
    }
    if (results != null && isAuto()) {
      String refusal = of(typedKeys.get(0), results.get(0)).refusal();
      try {
        node.tracker.loadEnded(cache.name(), databaseTextsIn(tags), refusal);
      } catch (RuntimeException e) {
        log.debug("The tracker failed at the end of a load in cache '{}'", cache.name(), e);
      }
    }
  }

  private synchronized void inherit(Collection<String> inner, long innerAsOf) {
    for (String marked : inner) {
      String tag = RouteScope.strip(marked);
      if (!TagMark.is(tag) && !ClearTag.is(tag) && gather(tag) && innerAsOf - startedAt < 0) {
        older.add(tag);
        olderAsOf = Clock.earlier(innerAsOf, olderAsOf);
      }
    }
  }

  /** A full set is far past what an entry can have, so no later tag could matter. */
  private boolean gather(String tag) {
    if (ended || tags.size() >= MOST_GATHERED) {
      return false;
    }
    if (tags.add(tag) && DatabaseTag.is(tag)) {
      databaseTags++;
    }
    return true;
  }

  private void widen(Set<String> all, Set<String> old) {
    Set<String> texts = databaseTextsIn(all);
    if (texts.isEmpty()) {
      return;
    }
    all.removeIf(DatabaseTag::is);
    List<String> wider =
        node.tracker.widen(texts, Math.max(0, MOST_TAGS - all.size())).stream()
            .map(DatabaseTag::of)
            .toList();
    all.addAll(wider);
    if (old.removeIf(DatabaseTag::is)) {
      old.addAll(wider);
    }
  }

  private static Set<String> databaseTextsIn(Set<String> tags) {
    return tags.stream()
        .filter(DatabaseTag::is)
        .map(DatabaseTag::textOf)
        .collect(Collectors.toCollection(LinkedHashSet::new));
  }

  private boolean isAuto() {
    return cache.policy().invalidation() == Policy.Invalidation.AUTO;
  }
}
