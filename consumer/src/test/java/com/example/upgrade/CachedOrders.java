package com.example.upgrade;

import com.example.shop.Product;
import io.github.stampede.StampedeCacheable;
import io.github.stampede.StampedeEvict;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;

/** Cached methods whose values say which node made them. */
@CacheConfig(cacheNames = "orders")
class CachedOrders {
  /** Long enough to be stored compressed. */
  record Order(String madeBy, List<Product> products) {
    static Order by(String node) {
      return new Order(node, List.of(Product.of(1), Product.of(2), Product.of(3), Product.of(4)));
    }
  }

  private final AtomicInteger loads = new AtomicInteger();
  private final String node;
  private volatile CompletableFuture<Void> gate = CompletableFuture.completedFuture(null);

  CachedOrders(@Value("${node}") String node) {
    this.node = node;
  }

  @Cacheable(key = "#key")
  public Order find(Object key) {
    return load();
  }

  @StampedeCacheable(key = "#key", tags = "#tag")
  public Order findTagged(Object key, String tag) {
    return load();
  }

  @CachePut(key = "#key")
  public Order put(Object key) {
    return Order.by(node);
  }

  @CacheEvict(key = "#key")
  public void evict(Object key) {}

  @StampedeEvict(tags = "#tag")
  public void evictTag(String tag) {}

  @CacheEvict(allEntries = true)
  public void clear() {}

  public int loads() {
    return loads.get();
  }

  public void holdLoads() {
    gate = new CompletableFuture<>();
  }

  public void releaseLoads() {
    gate.complete(null);
  }

  private Order load() {
    loads.incrementAndGet();
    gate.join();
    return Order.by(node);
  }
}
