package io.github.stampede.internal.redis.connection.lettuce;

import io.lettuce.core.RedisCredentials;
import io.lettuce.core.RedisCredentialsProvider;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.RedisConfiguration;
import org.springframework.data.redis.connection.RedisSentinelConfiguration;
import org.springframework.data.redis.connection.lettuce.RedisCredentialsProviderFactory;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/**
 * Asks the application's credentials providers on a worker. Lettuce asks on the event loop, where a
 * provider that fetches a token would hold up every reply and every timeout. {@code
 * LettuceSettingsTest} has one that blocks.
 */
record OffLoopCredentials(RedisCredentialsProviderFactory given, Executor workers)
    implements RedisCredentialsProviderFactory {

  @Override
  public @Nullable RedisCredentialsProvider createCredentialsProvider(RedisConfiguration redis) {
    RedisCredentialsProvider provider = given.createCredentialsProvider(redis);
    return provider == null ? null : offLoop(provider);
  }

  @Override
  public RedisCredentialsProvider createSentinelCredentialsProvider(
      RedisSentinelConfiguration redis) {
    return offLoop(given.createSentinelCredentialsProvider(redis));
  }

  private RedisCredentialsProvider offLoop(RedisCredentialsProvider provider) {
    return new RedisCredentialsProvider() {
      @Override
      public Mono<RedisCredentials> resolveCredentials() {
        return Mono.defer(provider::resolveCredentials)
            .subscribeOn(Schedulers.fromExecutor(workers));
      }

      @Override
      public boolean supportsStreaming() {
        return provider.supportsStreaming();
      }

      @Override
      public Flux<RedisCredentials> credentials() {
        return Flux.defer(provider::credentials).subscribeOn(Schedulers.fromExecutor(workers));
      }
    };
  }
}
