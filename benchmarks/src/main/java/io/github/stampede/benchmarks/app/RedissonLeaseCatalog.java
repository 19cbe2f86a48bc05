package io.github.stampede.benchmarks.app;

import java.time.Duration;
import org.redisson.Redisson;
import org.redisson.api.LeaseGetResult;
import org.redisson.api.RMapCache;
import org.redisson.api.RedissonClient;
import org.redisson.config.Config;

/**
 * The leases of Redisson's {@code RMapCache}. They have no annotation and wake nobody, so this is
 * called directly, and a caller that finds the lease taken asks again after a pause.
 */
final class RedissonLeaseCatalog implements Catalog, AutoCloseable {
  private static final Duration LEASE = Duration.ofSeconds(3);
  private static final long PAUSE_MILLIS = 50;

  private final Source source;
  private final Duration ttl;
  private final RedissonClient redisson;
  private final RMapCache<Long, Product> products;

  RedissonLeaseCatalog(Source source, Setup setup) {
    this.source = source;
    ttl = setup.ttl();
    Config config = new Config();
    config.useSingleServer().setAddress(setup.redisUri());
    redisson = Redisson.create(config);
    products = redisson.getMapCache(CACHE);
  }

  @Override
  public Product find(long id) {
    while (true) {
      LeaseGetResult<Product> found = products.getWithLease(id, LEASE);
      if (!found.isCacheMiss()) {
        return found.getValue();
      }
      if (found.isLeaseAcquired()) {
        Product product = source.load(id);
        products.putWithLease(id, product, ttl, found.getLeaseToken());
        return product;
      }
      Moment.await(Moment.inMillis(PAUSE_MILLIS));
    }
  }

  @Override
  public void close() {
    redisson.shutdown();
  }
}
