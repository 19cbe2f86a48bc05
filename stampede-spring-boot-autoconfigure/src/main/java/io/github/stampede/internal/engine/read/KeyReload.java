package io.github.stampede.internal.engine.read;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.store.StoreException;

/** Loads a key whatever is stored, and stores the result behind the fence, without the lease. */
final class KeyReload extends KeyRead {
  KeyReload(CacheCall call, TypedKey typedKey) {
    super(call, typedKey);
  }

  @Override
  void start() {
    if (node.store.isDown(typedKey.key())) {
      goOffline(StoreException.notAnswering());
    } else {
      look();
    }
  }

  @Override
  void look() {
    call.afterLookups(this::load);
  }

  @Override
  boolean loadsAlone() {
    return true;
  }
}
