package io.github.stampede.autoconfigure;

import io.github.stampede.internal.inplace.CacheProtection;
import io.github.stampede.internal.inplace.InPlaceCaches;
import io.github.stampede.internal.inplace.ProtectionLevel;
import io.github.stampede.internal.spring.cache.ManagerLookups;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.cache.CacheManager;
import org.springframework.cache.support.CompositeCacheManager;
import org.springframework.cache.transaction.TransactionAwareCacheManagerProxy;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/** Says at start-up how the caches of the application's own managers are protected. */
final class InPlaceReport {
  private static final Logger log = LoggerFactory.getLogger(StartupReport.class);
  private static final int MOST_NAMES = 20;

  private final InPlaceCaches inPlace;
  private final Set<String> unasked = new TreeSet<>();

  /** What the caches of one line have in common. */
  private record Group(String manager, ProtectionLevel level, String reason) {}

  InPlaceReport(InPlaceCaches inPlace) {
    this.inPlace = inPlace;
  }

  /** Has a manager's caches protected now, if it can be asked for them without a caller. */
  void add(String bean, CacheManager manager, Set<String> caches) {
    if (inPlace.leavesAlone(bean)) {
      log.info(
          "Cache manager '{}' is left alone, as {}. Not protected: {}.",
          bean,
          inPlace.isEnabled()
              ? "stampede.in-place.exclude names it"
              : "stampede.in-place.enabled is false",
          list(caches));
    } else if (caches.isEmpty() || !place(inPlace, manager, caches)) {
      unasked.add(bean);
    }
  }

  /** False if the manager was not asked for all of the caches. */
  static boolean place(InPlaceCaches inPlace, CacheManager manager, Collection<String> caches) {
    // These two pass the question on, perhaps to a manager that adds a tenant.
    if (manager instanceof CompositeCacheManager
        || manager instanceof TransactionAwareCacheManagerProxy
        || !ManagerLookups.needNoCaller(manager)) {
      return false;
    }
    try {
      inPlace.protectAll(manager, caches);
      return true;
    } catch (RuntimeException e) {
      log.debug("A cache manager cannot give its caches at start-up", e);
      return false;
    }
  }

  void write() {
    Map<Group, Set<String>> groups = new LinkedHashMap<>();
    for (CacheProtection cache : inPlace.describe()) {
      if (!inPlace.leavesAlone(cache.cacheManager())) {
        groups
            .computeIfAbsent(
                new Group(cache.cacheManager(), cache.level(), cache.reason()),
                group -> new TreeSet<>())
            .add(cache.cache());
      }
    }
    groups.forEach(InPlaceReport::write);
    for (String bean : unasked) {
      log.info(
          "Cache manager '{}' has each cache protected in place from its first use. /actuator/stampede says how.",
          bean);
    }
  }

  /**
   * A Redis that refuses Stampede, and a cache that fails to be protected, have warnings of their
   * own.
   */
  private static void write(Group group, Set<String> caches) {
    String how =
        switch (group.level()) {
          case FULL -> "Fully protected in place";
          case FLEET -> "Protected across the fleet, without early refresh or stale values";
          case NODE -> "Protected on each node";
          case NONE -> "Not protected";
        };
    String line =
        "Cache manager '%s'. %s: %s.%s"
            .formatted(
                group.manager(),
                how,
                list(caches),
                group.reason().isEmpty() ? "" : " Reason: " + group.reason() + ".");
    if (group.reason().contains(RedisConnectionFactory.class.getSimpleName() + " bean")) {
      log.warn(
          "{} For one load across the fleet, declare such a bean, or mark one as @Primary.", line);
    } else {
      log.info("{}", line);
    }
  }

  private static String list(Set<String> caches) {
    List<String> names = caches.stream().sorted().toList();
    if (names.size() > MOST_NAMES) {
      return String.join(", ", names.subList(0, MOST_NAMES))
          + " and "
          + (names.size() - MOST_NAMES)
          + " more";
    }
    return names.isEmpty() ? "any cache that is used later" : String.join(", ", names);
  }
}
