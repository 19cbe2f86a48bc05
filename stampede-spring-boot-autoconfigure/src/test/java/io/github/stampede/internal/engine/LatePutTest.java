package io.github.stampede.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.write.WriteResult;
import io.github.stampede.internal.memory.MemoryStore;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.internal.store.format.BinaryEntryStore;
import io.github.stampede.internal.system.SystemEnvironment;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class LatePutTest {

  @Test
  void aPutThatFailsLateIsEvictedAFullTimeoutAfterItsFailure() {
    try (SystemEnvironment environment = new SystemEnvironment(getClass().getClassLoader())) {
      Store memory = new MemoryStore(environment, StoreNode.MINUTE);
      long timeout = memory.timeout().toNanos();
      CompletableFuture<Boolean> put = new CompletableFuture<>();
      AtomicLong evictedAt = new AtomicLong(environment.nanos());
      Store slow =
          (Store)
              Proxy.newProxyInstance(
                  getClass().getClassLoader(),
                  new Class<?>[] {Store.class},
                  (proxy, method, arguments) -> {
                    if (method.getName().equals("evict")) {
                      evictedAt.set(environment.nanos());
                    }
                    return method.getName().equals("put") ? put : method.invoke(memory, arguments);
                  });
      Engine engine = new Engine(slow, new BinaryEntryStore(slow), environment, StoreNode.MINUTE);
      CacheState cacheState =
          engine.cacheState(new CacheDefinition("products", Policy.builder().build()));
      CompletableFuture<WriteResult> written =
          engine
              .writes()
              .put(
                  cacheState,
                  new TypedKey(new Key("products", "42"), TextCodec.TEXT),
                  new Loaded.Value("value"));
      long sentAt = environment.nanos();
      StoreNode.eventually("the timeout", () -> environment.nanos() - sentAt > timeout);

      long failedAt = environment.nanos();
      put.completeExceptionally(new StoreException("lost", null));

      assertThat(written.join().storeFailure()).isNotNull();
      StoreNode.eventually("the replay", () -> engine.backlog() == 0);
      assertThat(evictedAt.get() - failedAt).isGreaterThanOrEqualTo(timeout);
      engine.close(Duration.ZERO);
    }
  }
}
