package io.github.stampede.internal.engine.write;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.RouteScope;
import io.github.stampede.internal.store.Store;
import java.util.concurrent.CompletableFuture;

/**
 * Evicts a key under the name that the first release gives it, when that name shows a secret. An
 * eviction leaves its name in the store and publishes it, so it is sent only if an older node has
 * already put the name there.
 */
public final class SecretNames {
  /** No key's text starts like this. */
  private static final String MARK = "~secret:";

  private SecretNames() {}

  /** Returns a key whose eviction is conditional. It names no entry itself. */
  public static Key mark(Key key) {
    return new Key(key.cache(), MARK + key.text());
  }

  static Key unmark(Key key) {
    return key.text().startsWith(MARK)
        ? new Key(key.cache(), key.text().substring(MARK.length()))
        : key;
  }

  static CompletableFuture<Boolean> evict(Store store, Key key) {
    if (!key.text().startsWith(MARK)) {
      return store.evict(key);
    }
    if (!RouteScope.routeOf(key.cache()).isEmpty()) {
      // The first release used only the default route, so no other holds such a name.
      return CompletableFuture.completedFuture(false);
    }
    Key name = unmark(key);
    // The lease first: a load that ends between the two reads has left an entry.
    return store
        .leaseLeft(name)
        .thenCompose(
            lease -> store.get(name).thenApply(entry -> !lease.isZero() || entry.bytes() != null))
        .thenCompose(held -> held ? store.evict(name) : CompletableFuture.completedFuture(false));
  }
}
