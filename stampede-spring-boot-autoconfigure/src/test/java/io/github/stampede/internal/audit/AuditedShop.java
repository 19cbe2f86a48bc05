package io.github.stampede.internal.audit;

import io.github.stampede.StampedeBatchCacheable;
import io.github.stampede.StampedeCacheable;
import java.io.Serializable;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Mono;

/** An application's service. Each method has a cache of its own name. */
class AuditedShop {
  static final ThreadLocal<String> TENANT = new ThreadLocal<>();

  private final Table table;
  private final ObjectProvider<AuditedShop> self;

  record Item(String id, int price) implements Serializable {}

  /** The database, with a table for each tenant. */
  static final class Table {
    final AtomicInteger reads = new AtomicInteger();
    private final Map<String, Item> rows = new ConcurrentHashMap<>();

    /** Runs before each read, and is given its number, from 1. */
    volatile IntConsumer beforeRead = read -> {};

    Item read(String id) {
      beforeRead.accept(reads.incrementAndGet());
      return rows.get(TENANT.get() + "/" + id);
    }

    void write(String id, int price) {
      rows.put(TENANT.get() + "/" + id, new Item(id, price));
    }

    void delete(String id) {
      rows.remove(TENANT.get() + "/" + id);
    }
  }

  AuditedShop(Table table, ObjectProvider<AuditedShop> self) {
    this.table = table;
    this.self = self;
  }

  @Cacheable(cacheNames = "plain", unless = "#result == null")
  public Item plain(String id) {
    return table.read(id);
  }

  @CacheEvict(cacheNames = "plain", key = "#item.id()")
  public void save(Item item) {
    table.write(item.id(), item.price());
  }

  public void saveAll(List<Item> items) {
    items.forEach(item -> table.write(item.id(), item.price()));
  }

  @StampedeCacheable(cacheNames = "own")
  public Item own(String id) {
    return table.read(id);
  }

  @StampedeCacheable(cacheNames = "local")
  public Item local(String id) {
    return table.read(id);
  }

  @StampedeCacheable(cacheNames = "future")
  public CompletableFuture<Item> future(String id) {
    return CompletableFuture.completedFuture(table.read(id));
  }

  @Cacheable("mono")
  public Mono<Item> mono(String id) {
    return Mono.just(id).flatMap(later -> self.getObject().innerMono(later));
  }

  @Cacheable("inner")
  public Mono<Item> innerMono(String id) {
    return Mono.fromSupplier(() -> table.read(id));
  }

  @StampedeBatchCacheable(cacheNames = "batch")
  public Map<String, Item> batch(Collection<String> ids) {
    Map<String, Item> found = new HashMap<>();
    ids.forEach(id -> found.put(id, table.read(id)));
    return found;
  }

  @Cacheable("outer")
  public Item outer(String id) {
    return self.getObject().inner(id);
  }

  @Cacheable("inner")
  public Item inner(String id) {
    return self.getObject().innermost(id);
  }

  @Cacheable(cacheNames = "innermost", sync = true)
  public Item innermost(String id) {
    return table.read(id);
  }

  @Cacheable("capped")
  public Item capped(String id) {
    return table.read(id);
  }

  @Cacheable(cacheNames = "streamed", key = "#id")
  public Item streamed(String id, Iterator<String> input) {
    input.next();
    return table.read(id);
  }
}
