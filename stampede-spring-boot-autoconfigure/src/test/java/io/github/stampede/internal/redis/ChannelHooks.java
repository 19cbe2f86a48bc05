package io.github.stampede.internal.redis;

import io.lettuce.core.resource.ClientResources;
import io.lettuce.core.resource.NettyCustomizer;
import io.netty.channel.Channel;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.springframework.data.redis.connection.RedisConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceClientConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** An application's Lettuce resources, which show a test each connection before it opens. */
public final class ChannelHooks implements AutoCloseable {
  private final ClientResources resources;

  public ChannelHooks(Consumer<Channel> onChannel) {
    NettyCustomizer customizer =
        new NettyCustomizer() {
          @Override
          public void afterChannelInitialized(Channel channel) {
            onChannel.accept(channel);
          }
        };
    resources = ClientResources.builder().nettyCustomizer(customizer).build();
  }

  /** A factory that has not been started. */
  public LettuceConnectionFactory factory(RedisConfiguration configuration) {
    return new LettuceConnectionFactory(
        configuration, LettuceClientConfiguration.builder().clientResources(resources).build());
  }

  @Override
  public void close() {
    resources.shutdown(0, 1, TimeUnit.SECONDS);
  }
}
