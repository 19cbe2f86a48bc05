package io.github.stampede.internal.redis;

import io.lettuce.core.RedisChannelHandler;
import io.lettuce.core.RedisConnectionStateListener;
import io.lettuce.core.api.StatefulConnection;
import io.netty.channel.EventLoop;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** The life of one Lettuce connection, which may be closed before it has opened. */
@SuppressWarnings("FutureReturnValueIgnored") // Outcomes go to the callbacks.
final class LettuceConnection<C extends StatefulConnection<byte[], byte[]>> {
  private final CompletableFuture<C> opening;
  private final EventLoop loop;
  private final Consumer<Throwable> onLost;
  private boolean closed;

  LettuceConnection(
      CompletableFuture<C> opening,
      EventLoop loop,
      Consumer<C> onOpened,
      Consumer<Throwable> onLost) {
    this.opening = opening;
    this.loop = loop;
    this.onLost = onLost;
    opening.whenComplete(
        (connection, failure) -> {
          if (failure != null) {
            lose(failure);
            return;
          }
          connection.addListener(
              new RedisConnectionStateListener() {
                @Override
                public void onRedisDisconnected(RedisChannelHandler<?, ?> handler) {
                  lose(new IOException("the connection was closed"));
                }
              });
          Threads.post(loop, () -> onOpened.accept(connection));
        });
  }

  C opened() {
    return opening.join();
  }

  void lose(Throwable cause) {
    Threads.post(loop, () -> onLost.accept(cause));
  }

  /** Lettuce may serve a Unix socket from another event loop. */
  void onLoop(Runnable task) {
    if (loop.inEventLoop()) {
      task.run();
    } else {
      Threads.post(loop, task);
    }
  }

  void close() {
    if (!closed) {
      closed = true;
      // Later, as this may be called while Lettuce is decoding the connection's replies.
      opening.thenAccept(connection -> Threads.post(loop, () -> closeIfOwned(connection)));
    }
  }

  private void closeIfOwned(C connection) {
    // The client closes what is left when it shuts down, and Lettuce warns of a second close.
    if (!(connection instanceof RedisChannelHandler<?, ?> handler && handler.isClosed())) {
      connection.closeAsync();
    }
  }
}
