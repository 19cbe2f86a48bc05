package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.Loader;
import java.util.List;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** Lets a load run on another thread than its caller's only if that thread has the same tenant. */
record TenantLoader(Loader loader, ManagerParts manager, String scopedCache, Caller asker)
    implements Loader {
  static Loader around(
      Loader loader, ManagerParts manager, Caller asker, List<TypedKey> typedKeys) {
    return manager.tenants().areInUse() && !typedKeys.isEmpty()
        ? new TenantLoader(loader, manager, typedKeys.get(0).key().cache(), asker)
        : loader;
  }

  @Override
  public CompletionStage<List<Loaded>> load(Caller caller, List<TypedKey> typedKeys)
      throws Throwable {
    if (!caller.isBlocking()) {
      manager.tenants().requireCurrent(scopedCache);
    }
    return loader.load(caller, typedKeys);
  }

  @Override
  public @Nullable Loader inBackground() {
    Loader background = loader.inBackground();
    // An asynchronous call was checked before it began, and may be on a worker by now.
    return background == null || (asker.isBlocking() && !manager.reachesWorkers(scopedCache))
        ? null
        : new TenantLoader(background, manager, scopedCache, asker);
  }
}
