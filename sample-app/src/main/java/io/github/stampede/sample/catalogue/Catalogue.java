package io.github.stampede.sample.catalogue;

import static java.util.stream.Collectors.toMap;

import io.github.stampede.StampedeBatchCacheable;
import io.github.stampede.StampedeCacheable;
import io.github.stampede.StampedeEvict;
import java.math.BigDecimal;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.core.log.LogFormatUtils;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;

/** All of the catalogue's caching. The TTLs and other settings are in application.yaml. */
@Service
class Catalogue {
  private static final Logger log = LoggerFactory.getLogger(Catalogue.class);

  private final ProductRepository repository;

  Catalogue(ProductRepository repository) {
    this.repository = repository;
  }

  /** An id that does not exist is remembered too. */
  @StampedeCacheable("products")
  public Optional<Product> find(long id) {
    return repository.find(id);
  }

  /** Shares its entries with {@link #find}, and is called with only the ids that are missing. */
  @StampedeBatchCacheable("products")
  public Map<Long, Product> findAll(Collection<Long> ids) {
    return repository.findAll(ids).stream().collect(toMap(Product::id, product -> product));
  }

  /** The tag lets a writer evict every page of a shop without knowing which are cached. */
  @StampedeCacheable(cacheNames = "listings", tags = "'shop:' + #shopId")
  public List<Product> listing(long shopId, int page) {
    return repository.findByShop(shopId, page);
  }

  /** Write-around: the next reader loads the product. Right however writers interleave. */
  @Transactional
  @CacheEvict(cacheNames = "products", key = "#id")
  @StampedeEvict(tags = "'shop:' + #result.shopId")
  public Product rename(long id, String name) {
    repository.setName(id, name);
    Product renamed = current(id);
    // Written as it came, a name with a line break could pose as a log line.
    log.info("Product {} is now named {}", id, LogFormatUtils.formatValue(name, -1, true));
    return renamed;
  }

  /**
   * Write-through: the next reader has a hit. If two writers race, the cache keeps the put that
   * reaches Redis last, which need not be the last to commit. See docs/writes.md.
   */
  @Transactional
  @CachePut(cacheNames = "products", key = "#id")
  @StampedeEvict(tags = "'shop:' + #result.shopId")
  public Product reprice(long id, BigDecimal price) {
    repository.setPrice(id, price);
    return current(id);
  }

  /** Evicts all the changed products in one call, and returns their ids. */
  @Transactional
  @StampedeEvict(cacheNames = "products", keys = "#result", tags = "'shop:' + #shopId")
  public List<Long> discount(long shopId, int percent) {
    return repository.discount(shopId, percent);
  }

  /** Evicts as well: somebody may have asked for the new id, and its absence is cached. */
  @Transactional
  @CacheEvict(cacheNames = "products", key = "#result.id")
  @StampedeEvict(tags = "'shop:' + #shopId")
  public Product add(long shopId, String name, BigDecimal price) {
    return current(repository.insert(shopId, name, price));
  }

  /** Returns the product as it was, since the tag needs its shop. */
  @Transactional
  @CacheEvict(cacheNames = "products", key = "#id")
  @StampedeEvict(tags = "'shop:' + #result.shopId")
  public Product remove(long id) {
    Product removed = current(id);
    repository.delete(id);
    return removed;
  }

  private Product current(long id) {
    return repository.find(id).orElseThrow(() -> new UnknownProductException(id));
  }
}
