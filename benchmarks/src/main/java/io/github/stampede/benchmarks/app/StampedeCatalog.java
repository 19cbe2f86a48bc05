package io.github.stampede.benchmarks.app;

import io.github.stampede.StampedeBatchCacheable;
import io.github.stampede.StampedeCacheable;
import java.util.Collection;
import java.util.Map;
import java.util.stream.Collectors;
import org.springframework.cache.annotation.CacheEvict;

/** The method on Stampede, with its batch and its eviction. */
public class StampedeCatalog implements Catalog {
  private final Source source;

  StampedeCatalog(Source source) {
    this.source = source;
  }

  @Override
  @StampedeCacheable(cacheNames = CACHE, key = "#id")
  public Product find(long id) {
    return source.load(id);
  }

  @StampedeBatchCacheable(CACHE)
  public Map<Long, Product> findAll(Collection<Long> ids) {
    return ids.stream().collect(Collectors.toMap(id -> id, source::load));
  }

  @CacheEvict(cacheNames = CACHE, key = "#id")
  public void evict(long id) {}
}
