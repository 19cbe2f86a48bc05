package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.Loader;
import java.util.List;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * Stores no value that was loaded on a thread with another key prefix than its caller's. A prefix
 * may hold a tenant that Stampede cannot carry to that thread.
 */
record PrefixLoader(Loader loader, ProtectedCache cache) implements Loader {
  @Override
  public CompletionStage<List<Loaded>> load(Caller caller, List<TypedKey> typedKeys)
      throws Throwable {
    if (caller.isBlocking() || isCurrent(typedKeys.get(0).key().cache())) {
      return loader.load(caller, typedKeys);
    }
    return loader
        .load(caller, typedKeys)
        .thenApply(
            results ->
                results.stream().<Loaded>map(result -> new Loaded.Vetoed(result.value())).toList());
  }

  @Override
  public @Nullable Loader inBackground() {
    Loader background = loader.inBackground();
    return background == null ? null : new PrefixLoader(background, cache);
  }

  private boolean isCurrent(String scopedCache) {
    try {
      return cache.scope().cache(cache.getName()).equals(scopedCache);
    } catch (RuntimeException needsATenant) {
      return false;
    }
  }
}
