package io.github.stampede.internal.tenant;

import io.github.stampede.StampedeBatchCacheable;
import io.github.stampede.StampedeCacheable;
import io.github.stampede.StampedeEvict;
import java.util.Collection;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Mono;

/** A row reads {@code a#2} if it is the second that was loaded for tenant {@code a}. */
class Rows {
  private final Map<String, Integer> loads = new ConcurrentHashMap<>();

  @Cacheable("rows")
  public String find(int id) {
    return load();
  }

  @Cacheable("rows")
  public CompletableFuture<String> findLater(int id) {
    return CompletableFuture.completedFuture(load());
  }

  @Cacheable("rows")
  public Mono<String> findReactively(int id) {
    return Mono.just(load());
  }

  @StampedeBatchCacheable("rows")
  public Map<Integer, String> findAll(Collection<Integer> ids) {
    return ids.stream().collect(Collectors.toMap(id -> id, id -> load()));
  }

  @StampedeCacheable(cacheNames = "tagged", tags = "'all'")
  public String findTagged(int id) {
    return load();
  }

  @StampedeCacheable(cacheNames = "tagged", key = "#p0", tags = "#p1")
  public String findUnder(int id, String tag) {
    return load();
  }

  @StampedeCacheable("rows")
  public String findWithThread(int id) {
    return load() + " on " + Thread.currentThread().getName();
  }

  @CachePut(cacheNames = "rows", key = "#p0")
  public CompletableFuture<String> save(int id, CompletableFuture<String> saved) {
    return saved;
  }

  @Cacheable(cacheNames = "other", key = "#p0")
  @CachePut(cacheNames = "rows", key = "#p0")
  public CompletableFuture<String> findAndSave(int id, CompletableFuture<String> saved) {
    return saved;
  }

  @CacheEvict(cacheNames = "rows", key = "#p0")
  public CompletableFuture<String> delete(int id, CompletableFuture<String> deleted) {
    return deleted;
  }

  @StampedeEvict(tags = "'all'", cacheNames = "rows", keys = "{#p0}")
  public CompletableFuture<String> deleteTagged(int id, CompletableFuture<String> deleted) {
    return deleted;
  }

  private String load() {
    String tenant = String.valueOf(Tenant.current());
    return tenant + "#" + loads.merge(tenant, 1, Integer::sum);
  }
}
