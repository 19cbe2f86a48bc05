package io.github.stampede.internal.spring;

import io.github.stampede.StampedeBatchCacheable;
import io.github.stampede.StampedeCacheable;
import io.github.stampede.StampedeEvict;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** One read, under each annotation and in each style, and the writes that go with it. */
@CacheConfig(cacheNames = Catalogue.CACHE)
class Catalogue {
  static final String CACHE = "products";

  private final Database database;

  Catalogue(Database database) {
    this.database = database;
  }

  @StampedeCacheable(key = "#id")
  public Product own(String id) {
    return database.load(id);
  }

  @StampedeCacheable
  public Optional<Product> ownOptional(String id) {
    return Optional.ofNullable(database.load(id));
  }

  @StampedeCacheable
  public CompletableFuture<Product> ownFuture(String id) {
    return database.loadLater(id);
  }

  @StampedeCacheable
  public Mono<Product> ownMono(String id) {
    return mono(id);
  }

  @StampedeCacheable
  public Flux<Product> ownFlux(String id) {
    return mono(id).flux();
  }

  @Cacheable(key = "#p0")
  public Product spring(String id) {
    return database.load(id);
  }

  @Cacheable(sync = true)
  public Product springSync(String id) {
    return database.load(id);
  }

  @Cacheable
  public Optional<Product> springOptional(String id) {
    return Optional.ofNullable(database.load(id));
  }

  @Cacheable
  public CompletableFuture<Product> springFuture(String id) {
    return database.loadLater(id);
  }

  @Cacheable
  public Mono<Product> springMono(String id) {
    return mono(id);
  }

  @Cacheable
  public Flux<Product> springFlux(String id) {
    return mono(id).flux();
  }

  @Cacheable({"spare", CACHE})
  public Product inTwoCaches(String id) {
    return database.load(id);
  }

  @Cacheable({"spare", CACHE})
  public Mono<Product> monoInTwoCaches(String id) {
    return mono(id);
  }

  @StampedeBatchCacheable
  public Map<String, Product> batch(List<String> ids) {
    return mapOf(database.load(ids.get(0)));
  }

  @StampedeBatchCacheable
  public CompletableFuture<Map<String, Product>> batchFuture(Set<String> ids) {
    return database.loadLater(ids.iterator().next()).thenApply(Catalogue::mapOf);
  }

  @StampedeBatchCacheable
  public Mono<Map<String, Product>> batchMono(Collection<String> ids) {
    return mono(ids.iterator().next()).map(Catalogue::mapOf);
  }

  @CacheEvict({"spare", CACHE})
  public void evict(String id) {}

  @CacheEvict
  public CompletableFuture<String> evictFuture(String id) {
    return CompletableFuture.completedFuture(id);
  }

  @CacheEvict
  public Mono<String> evictMono(String id) {
    return Mono.just(id);
  }

  @CacheEvict(beforeInvocation = true)
  public Flux<String> evictFirstFlux(String id) {
    return Flux.just(id);
  }

  @StampedeEvict(keys = "{#id}")
  public Mono<String> evictKeysMono(String id) {
    return Mono.just(id);
  }

  @CachePut(key = "#result.id")
  public Mono<Product> putMono(Product product) {
    return Mono.just(product);
  }

  @CachePut(key = "#product.id")
  public CompletableFuture<Product> putFuture(Product product) {
    return CompletableFuture.completedFuture(product);
  }

  private Mono<Product> mono(String id) {
    return Mono.fromFuture(() -> database.loadLater(id));
  }

  private static Map<String, Product> mapOf(@Nullable Product product) {
    return product == null ? Map.of() : Map.of(product.id(), product);
  }
}
