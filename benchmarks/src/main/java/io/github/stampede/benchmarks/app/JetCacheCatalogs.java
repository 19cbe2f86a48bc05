package io.github.stampede.benchmarks.app;

import com.alicp.jetcache.anno.CacheConsts;
import com.alicp.jetcache.anno.CachePenetrationProtect;
import com.alicp.jetcache.anno.CacheRefresh;
import com.alicp.jetcache.anno.CacheType;
import com.alicp.jetcache.anno.Cached;
import com.alicp.jetcache.anno.config.EnableMethodCache;
import com.alicp.jetcache.anno.support.GlobalCacheConfig;
import com.alicp.jetcache.anno.support.JetCacheBaseBeans;
import com.alicp.jetcache.embedded.CaffeineCacheBuilder;
import com.alicp.jetcache.redis.lettuce.JetCacheCodec;
import com.alicp.jetcache.redis.lettuce.RedisLettuceCacheBuilder;
import com.alicp.jetcache.support.Fastjson2KeyConvertor;
import com.alicp.jetcache.support.Kryo5ValueDecoder;
import com.alicp.jetcache.support.Kryo5ValueEncoder;
import io.lettuce.core.ClientOptions;
import io.lettuce.core.RedisClient;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;

/** The method under JetCache's annotations, on Lettuce, with its protection and statistics on. */
final class JetCacheCatalogs {
  private JetCacheCatalogs() {}

  @Import(Wiring.class)
  static class Remote implements Catalog {
    private final Source source;

    Remote(Source source) {
      this.source = source;
    }

    @Override
    @Cached(name = "products:", key = "#id")
    @CachePenetrationProtect
    public Product find(long id) {
      return source.load(id);
    }
  }

  @Import(Wiring.class)
  static class Local implements Catalog {
    private final Source source;

    Local(Source source) {
      this.source = source;
    }

    @Override
    @Cached(
        name = "products:",
        key = "#id",
        cacheType = CacheType.BOTH,
        syncLocal = true,
        localLimit = 10_000)
    @CachePenetrationProtect
    public Product find(long id) {
      return source.load(id);
    }
  }

  @Import(Wiring.class)
  static class Refreshed implements Catalog {
    private final Source source;

    Refreshed(Source source) {
      this.source = source;
    }

    @Override
    @Cached(name = "products:", key = "#id")
    @CachePenetrationProtect
    @CacheRefresh(refresh = 1, stopRefreshAfterLastAccess = 2)
    public Product find(long id) {
      return source.load(id);
    }
  }

  @Import(Wiring.class)
  static class LocalRefreshed implements Catalog {
    private final Source source;

    LocalRefreshed(Source source) {
      this.source = source;
    }

    /** A local copy lives as long as Stampede's TTL and stale window together. */
    @Override
    @Cached(
        name = "products:",
        key = "#id",
        cacheType = CacheType.BOTH,
        syncLocal = true,
        localExpire = 12)
    @CachePenetrationProtect
    @CacheRefresh(refresh = 1, stopRefreshAfterLastAccess = 2)
    public Product find(long id) {
      return source.load(id);
    }
  }

  @Configuration(proxyBeanMethods = false)
  @EnableMethodCache(basePackages = "io.github.stampede.benchmarks.app", proxyTargetClass = true)
  @Import(JetCacheBaseBeans.class)
  static class Wiring {
    @Bean(destroyMethod = "shutdown")
    RedisClient jetCacheClient(Setup setup) {
      RedisClient client = RedisClient.create(setup.redisUri());
      client.setOptions(
          ClientOptions.builder()
              .disconnectedBehavior(ClientOptions.DisconnectedBehavior.REJECT_COMMANDS)
              .build());
      return client;
    }

    @Bean
    @SuppressWarnings("unchecked") // JetCache's codec is a raw type.
    GlobalCacheConfig jetCacheConfig(
        RedisClient client, Setup setup, @Value("${benchmark.codec}") String codec) {
      long ttl = setup.ttl().toMillis();
      var local =
          CaffeineCacheBuilder.createCaffeineCacheBuilder()
              .keyConvertor(Fastjson2KeyConvertor.INSTANCE)
              .expireAfterWrite(ttl, TimeUnit.MILLISECONDS);
      var remote =
          RedisLettuceCacheBuilder.createRedisLettuceCacheBuilder()
              .redisClient(client)
              .pubSubConnection(client.connectPubSub(new JetCacheCodec()))
              .keyConvertor(Fastjson2KeyConvertor.INSTANCE)
              .broadcastChannel("benchmark")
              .expireAfterWrite(ttl, TimeUnit.MILLISECONDS);
      if (codec.equals("kryo")) {
        remote.valueEncoder(Kryo5ValueEncoder.INSTANCE).valueDecoder(Kryo5ValueDecoder.INSTANCE);
      }
      GlobalCacheConfig config = new GlobalCacheConfig();
      config.setLocalCacheBuilders(Map.of(CacheConsts.DEFAULT_AREA, local));
      config.setRemoteCacheBuilders(Map.of(CacheConsts.DEFAULT_AREA, remote));
      config.setStatIntervalMinutes(15);
      return config;
    }
  }
}
