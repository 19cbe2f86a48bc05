package io.github.stampede.autoconfigure;

import io.github.stampede.internal.config.CacheSettings;
import io.github.stampede.internal.config.InvalidSettingsException;
import io.github.stampede.internal.config.PropertySettings;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.dependency.DatabaseTag;
import io.github.stampede.internal.dependency.DependencyEvictor;
import io.github.stampede.internal.dependency.DependencyTracker;
import io.github.stampede.internal.inplace.InPlaceCaches;
import io.github.stampede.internal.spring.cache.TagTargets;
import io.github.stampede.internal.store.Notice;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.ScopeNotActiveException;
import org.springframework.cache.CacheManager;
import org.springframework.util.function.SingletonSupplier;

/** Checks that {@code invalidation: auto} has its module, and evicts that module's tags. */
final class AutoInvalidation implements DependencyEvictor, SmartInitializingSingleton {
  /** Start-up may write more than this, and then evicts every tag. */
  private static final int MOST_EARLY_TAGS = 100_000;

  private final ConfigurableListableBeanFactory beans;
  private final SingletonSupplier<TagTargets> targets;

  /** What was evicted while some managers may not have existed. Null once they all do. */
  private volatile @Nullable Set<String> early = new HashSet<>();

  AutoInvalidation(ConfigurableListableBeanFactory beans, PropertySettings settings) {
    this.beans = beans;
    this.targets =
        SingletonSupplier.of(
            () -> beans.getBeanProvider(TagTargets.class).getIfAvailable(TagTargets::new));
    Optional<String> asking =
        settings.firstProperty(
            value -> value.get(CacheSettings.INVALIDATION) == Policy.Invalidation.AUTO);
    if (asking.isPresent() && !isTracked()) {
      throw new InvalidSettingsException(
          asking.get() + " is auto, but nothing watches the database, so no write would evict.",
          "Add the dependency io.github.stampede:stampede-jdbc, or set the property to manual.");
    }
  }

  @Override
  public void evict(Collection<String> texts) {
    List<String> tags = texts.stream().map(DatabaseTag::of).distinct().toList();
    if (early != null) {
      remember(tags);
    }
    targets.obtain().evictDatabaseTags(tags);
  }

  /** A node that only writes must evict too, so lazy managers are started now. */
  @Override
  public void afterSingletonsInstantiated() {
    if (isTracked()) {
      Stream.of(beans.getBeanNamesForType(CacheManager.class)).forEach(this::reach);
    }
    List<String> tags = takeEarly();
    if (!tags.isEmpty()) {
      targets
          .obtain()
          .evictDatabaseTags(
              tags.size() > MOST_EARLY_TAGS ? List.of(Notice.ALL_TAGS_EVICTED.tag()) : tags);
    }
  }

  private void reach(String name) {
    try {
      CacheManager manager = beans.getBean(name, CacheManager.class);
      beans.getBeanProvider(InPlaceCaches.class).ifAvailable(caches -> caches.reach(name, manager));
    } catch (ScopeNotActiveException outsideItsScope) {
      // It has no instance here, and so no entries.
    }
  }

  private synchronized void remember(List<String> tags) {
    Set<String> known = early;
    if (known != null && known.size() <= MOST_EARLY_TAGS) {
      known.addAll(tags);
    }
  }

  private synchronized List<String> takeEarly() {
    List<String> tags = List.copyOf(Objects.requireNonNullElse(early, Set.of()));
    early = null;
    return tags;
  }

  private boolean isTracked() {
    return beans.getBeanNamesForType(DependencyTracker.class, true, false).length > 0;
  }
}
