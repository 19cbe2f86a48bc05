package io.github.stampede.benchmarks.app;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectReader;
import io.lettuce.core.RedisClient;
import io.lettuce.core.SetArgs;
import io.lettuce.core.api.sync.RedisCommands;
import io.lettuce.core.codec.ByteArrayCodec;
import java.io.IOException;
import java.io.UncheckedIOException;

/** A limit, not a cache: Lettuce's {@code GET} and Jackson, with no proxy and no meters. */
public final class BareCatalog implements Catalog, AutoCloseable {
  private final Source source;
  private final ObjectMapper mapper;
  private final ObjectReader reader;
  private final SetArgs expiry;
  private final RedisClient client;
  private final RedisCommands<byte[], byte[]> redis;

  BareCatalog(Source source, Setup setup, ObjectMapper mapper) {
    this.source = source;
    this.mapper = mapper;
    reader = mapper.readerFor(Product.class);
    expiry = SetArgs.Builder.px(setup.ttl());
    client = RedisClient.create(setup.redisUri());
    redis = client.connect(ByteArrayCodec.INSTANCE).sync();
  }

  @Override
  public Product find(long id) {
    byte[] key = (CACHE + ":" + id).getBytes(UTF_8);
    try {
      byte[] stored = redis.get(key);
      if (stored != null) {
        return reader.readValue(stored);
      }
      Product product = source.load(id);
      redis.set(key, mapper.writeValueAsBytes(product), expiry);
      return product;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The least that a round trip can be. */
  public String ping() {
    return redis.ping();
  }

  @Override
  public void close() {
    client.shutdown();
  }
}
