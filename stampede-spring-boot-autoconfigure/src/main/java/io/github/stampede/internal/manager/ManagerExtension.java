package io.github.stampede.internal.manager;

import io.github.stampede.internal.config.CacheSettings;
import io.github.stampede.internal.engine.CacheDefinition;

/**
 * A bean that adds something to every manager that is a bean itself. It is created before the
 * managers, so it must reach them, and anything that needs them, lazily.
 */
public interface ManagerExtension {
  /** The manager has its engine, and no cache yet. */
  default void started(ManagerRuntime runtime) {}

  /** Changes what a new cache is made of. Runs under the manager's lock: do no I/O, get no bean. */
  default CacheDefinition decorate(
      ManagerRuntime runtime, CacheSettings settings, CacheDefinition definition) {
    return definition;
  }

  /** A cache was made. Runs once for each, under no lock, so others may be using it already. */
  default void added(ManagerRuntime runtime, ManagedCache cache) {}

  /** The manager is about to close its engine, which still works. */
  default void closing(ManagerRuntime runtime) {}
}
