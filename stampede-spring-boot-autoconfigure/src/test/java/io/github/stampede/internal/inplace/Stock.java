package io.github.stampede.internal.inplace;

import io.github.stampede.StampedeBatchCacheable;
import io.github.stampede.StampedeCacheable;
import io.github.stampede.StampedeEvict;
import java.util.Collection;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;

/**
 * A service whose loads a test can count and hold. An item reads {@code v2} if it was the second
 * load.
 */
class Stock {
  /** What the nodes of one test have in common, as they would a database. */
  static final class Warehouse {
    private final AtomicInteger loads = new AtomicInteger();
    private volatile CompletableFuture<?> gate = CompletableFuture.completedFuture(true);
    volatile boolean broken;

    int loads() {
      return loads.get();
    }

    /** Holds the loads that start from now until {@link #pass}, and gives what lets them end. */
    Runnable hold() {
      CompletableFuture<Boolean> held = new CompletableFuture<>();
      gate = held;
      return () -> held.complete(true);
    }

    void pass() {
      gate = CompletableFuture.completedFuture(true);
    }

    void awaitLoads(int count) {
      OwnManagers.eventually(() -> loads() >= count);
    }

    String load() {
      CompletableFuture<?> mine = gate;
      int number = loads.incrementAndGet();
      mine.join();
      if (broken) {
        throw new IllegalStateException("The warehouse is closed");
      }
      return "v" + number;
    }
  }

  private final Warehouse warehouse;

  Stock(Warehouse warehouse) {
    this.warehouse = warehouse;
  }

  @Cacheable("stock")
  public String find(String id) {
    return warehouse.load();
  }

  @Cacheable(cacheNames = "stock", sync = true)
  public String findInSync(String id) {
    return warehouse.load();
  }

  @Cacheable("stock")
  public CompletableFuture<String> findLater(String id) {
    return CompletableFuture.completedFuture(warehouse.load());
  }

  @Cacheable("stock")
  public @Nullable String findNothing(String id) {
    warehouse.load();
    return null;
  }

  @StampedeCacheable(cacheNames = "stock", tags = "'all'")
  public String findTagged(String id) {
    return warehouse.load();
  }

  @StampedeBatchCacheable("stock")
  public Map<String, String> findAll(Collection<String> ids) {
    String loaded = warehouse.load();
    return ids.stream().collect(Collectors.toMap(id -> id, id -> loaded));
  }

  @CachePut(cacheNames = "stock", key = "#p0")
  public String save(String id, String item) {
    return item;
  }

  @CacheEvict("stock")
  public void delete(String id) {}

  @CacheEvict(cacheNames = "stock", allEntries = true)
  public void deleteAll() {}

  @StampedeEvict(tags = "'all'")
  public void deleteTagged() {}
}
