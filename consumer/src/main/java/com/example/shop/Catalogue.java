package com.example.shop;

import io.github.stampede.StampedeBatchCacheable;
import io.github.stampede.StampedeCacheable;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.stereotype.Service;

@Service
public class Catalogue {
  private final Database database;

  public Catalogue(Database database) {
    this.database = database;
  }

  @StampedeCacheable(cacheNames = "products", key = "#id")
  public Product find(long id) {
    return database.query(id);
  }

  @StampedeBatchCacheable("products")
  public Map<Long, Product> findAll(Collection<Long> ids) {
    return ids.stream().collect(Collectors.toMap(id -> id, database::query));
  }

  @CacheEvict(cacheNames = "products", key = "#id")
  public void delete(long id) {}

  @Cacheable("related")
  public List<Product> related(long id) {
    return List.of(database.query(id));
  }

  @Cacheable("offers")
  public CompletableFuture<Product> offer(long id) {
    return CompletableFuture.supplyAsync(() -> database.query(id));
  }

  @StampedeCacheable(cacheNames = "listings", tags = "'shop:' + #id")
  public Product listing(long id) {
    return database.query(id);
  }
}
