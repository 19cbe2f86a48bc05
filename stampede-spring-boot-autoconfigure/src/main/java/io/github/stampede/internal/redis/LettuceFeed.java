package io.github.stampede.internal.redis;

import io.lettuce.core.pubsub.RedisPubSubAdapter;
import io.lettuce.core.pubsub.StatefulRedisPubSubConnection;
import io.netty.channel.EventLoop;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;

/** A subscription on a Lettuce connection. */
@SuppressWarnings("FutureReturnValueIgnored") // Outcomes go to the listener.
final class LettuceFeed implements Feed {
  private final LettuceConnection<StatefulRedisPubSubConnection<byte[], byte[]>> connection;
  private final Listener listener;

  LettuceFeed(
      CompletableFuture<StatefulRedisPubSubConnection<byte[], byte[]>> opening,
      byte[] channel,
      EventLoop loop,
      Listener listener) {
    this.listener = listener;
    connection =
        new LettuceConnection<>(
            opening, loop, opened -> subscribe(opened, channel), listener::lost);
  }

  private void subscribe(StatefulRedisPubSubConnection<byte[], byte[]> opened, byte[] channel) {
    opened.addListener(
        new RedisPubSubAdapter<>() {
          @Override
          public void message(byte[] from, byte[] message) {
            connection.onLoop(() -> listener.received(message));
          }
        });
    confirm(opened.async().subscribe(channel));
  }

  @Override
  public void ping() {
    confirm(connection.opened().async().ping());
  }

  private void confirm(CompletionStage<?> reply) {
    reply.whenComplete(
        (answer, failure) -> {
          if (failure == null) {
            connection.onLoop(listener::confirmed);
          } else {
            connection.lose(failure);
          }
        });
  }

  @Override
  public void close() {
    connection.close();
  }
}
