package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.Loader;
import java.util.List;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** Lets a load run on another thread than its caller's only if that thread has the same tenant. */
final class TenantLoader implements Loader {
  private final Loader loader;
  private final ManagerParts support;
  private final String scopedCache;
  private final Caller asker;

  private TenantLoader(Loader loader, ManagerParts support, String scopedCache, Caller asker) {
    this.loader = loader;
    this.support = support;
    this.scopedCache = scopedCache;
    this.asker = asker;
  }

  static Loader around(
      Loader loader, ManagerParts support, Caller asker, List<TypedKey> typedKeys) {
    return support.tenants().areInUse() && !typedKeys.isEmpty()
        ? new TenantLoader(loader, support, typedKeys.get(0).key().cache(), asker)
        : loader;
  }

  @Override
  public CompletionStage<List<Loaded>> load(Caller caller, List<TypedKey> typedKeys)
      throws Throwable {
    if (!caller.isBlocking()) {
      support.tenants().requireCurrent(scopedCache);
    }
    return loader.load(caller, typedKeys);
  }

  @Override
  public @Nullable Loader inBackground() {
    Loader background = loader.inBackground();
    // An asynchronous call was checked before it began, and may be on a worker by now.
    return background == null || (asker.isBlocking() && !support.reachesWorkers(scopedCache))
        ? null
        : new TenantLoader(background, support, scopedCache, asker);
  }
}
