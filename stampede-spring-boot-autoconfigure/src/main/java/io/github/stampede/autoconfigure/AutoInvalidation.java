package io.github.stampede.autoconfigure;

import io.github.stampede.internal.config.CacheSettings;
import io.github.stampede.internal.config.InvalidSettingsException;
import io.github.stampede.internal.config.PropertySettings;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.dependency.DependencyEvictor;
import io.github.stampede.internal.dependency.DependencyTracker;
import io.github.stampede.internal.spring.cache.TagTargets;
import java.util.Collection;
import java.util.List;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.util.function.SingletonSupplier;

/** Checks that {@code invalidation: auto} has its module, and evicts that module's tags. */
final class AutoInvalidation implements DependencyEvictor {
  private final SingletonSupplier<TagTargets> targets;

  AutoInvalidation(ConfigurableListableBeanFactory beans, PropertySettings settings) {
    this.targets =
        SingletonSupplier.of(
            () -> beans.getBeanProvider(TagTargets.class).getIfAvailable(TagTargets::new));
    List<String> asking =
        settings.propertiesThatSet(CacheSettings.INVALIDATION, Policy.Invalidation.AUTO);
    if (!asking.isEmpty()
        && beans.getBeanNamesForType(DependencyTracker.class, true, false).length == 0) {
      throw new InvalidSettingsException(
          "'%s' is auto, but nothing watches the database, so no write would evict."
              .formatted(asking.get(0)),
          "Add the dependency io.github.stampede:stampede-jdbc, or set the property to manual.");
    }
  }

  @Override
  public void evict(Collection<String> tags) {
    targets.obtain().evictDatabaseTags(tags);
  }
}
