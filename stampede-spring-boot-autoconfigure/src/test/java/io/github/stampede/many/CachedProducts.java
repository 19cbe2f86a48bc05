package io.github.stampede.many;

import io.github.stampede.StampedeBatchCacheable;
import io.github.stampede.StampedeCacheable;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;

/** An application's cached methods, over a database that counts what it is asked for. */
public class CachedProducts {
  /** A row. */
  public record Product(long id, String name) {}

  /** Has the ids from zero up to its size. All nodes share it. */
  public static final class Database {
    final Map<Long, Integer> loads = new ConcurrentHashMap<>();
    final Set<Long> added = ConcurrentHashMap.newKeySet();
    volatile Consumer<Collection<Long>> onQuery = ids -> {};
    private final long size;

    Database(long size) {
      this.size = size;
    }

    Stream<Long> ids() {
      return Stream.concat(LongStream.range(0, size).boxed(), List.copyOf(added).stream());
    }

    Map<Long, Product> query(Collection<Long> ids) {
      ids.forEach(id -> loads.merge(id, 1, Integer::sum));
      onQuery.accept(ids);
      return ids.stream()
          .filter(id -> (id >= 0 && id < size) || added.contains(id))
          .collect(Collectors.toMap(id -> id, id -> new Product(id, "product " + id)));
    }

    int totalLoads() {
      return loads.values().stream().mapToInt(Integer::intValue).sum();
    }
  }

  private final Database database;

  CachedProducts(Database database) {
    this.database = database;
  }

  @StampedeCacheable("products")
  public Product find(long id) {
    return database.query(List.of(id)).get(id);
  }

  @Cacheable("products")
  public Optional<Product> lookUp(long id) {
    return Optional.ofNullable(database.query(List.of(id)).get(id));
  }

  @StampedeBatchCacheable("products")
  public Map<Long, Product> findAll(Collection<Long> ids) {
    return database.query(ids);
  }

  @StampedeBatchCacheable("products")
  public CompletableFuture<Map<Long, Product>> findAllLater(Collection<Long> ids) {
    return CompletableFuture.supplyAsync(() -> database.query(ids));
  }

  @CacheEvict("products")
  public void create(long id) {
    database.added.add(id);
  }

  @StampedeCacheable(
      cacheNames = "offers",
      key = "'o' + #id",
      ttl = "2h",
      tags = "'shop:' + #id % 2")
  public Product offer(long id) {
    return database.query(List.of(id)).get(id);
  }

  @StampedeBatchCacheable(
      cacheNames = "offers",
      key = "'o' + #id",
      ttl = "2h",
      tags = "'shop:' + #id % 2")
  public Map<Long, Product> offers(Collection<Long> ids) {
    return database.query(ids);
  }
}
