package io.github.stampede.internal.redis;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.Message;
import org.springframework.data.redis.connection.MessageListener;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.SubscriptionListener;

/**
 * A subscription on a blocking connection. Spring has no ping for one, so it leaves a channel that
 * it never joined, which even a full Redis confirms.
 */
final class TemplateFeed implements Feed {
  private final BorrowedConnection borrowed;
  private final ConnectionSource source;
  private final byte[] channel;
  private final Listener listener;
  private volatile @Nullable RedisConnection subscribed;

  TemplateFeed(
      BorrowedConnection borrowed, ConnectionSource source, byte[] channel, Listener listener) {
    this.source = source;
    this.borrowed = borrowed;
    this.channel = channel;
    this.listener = listener;
    borrowed.start(this::listen, listener::lost);
  }

  private void listen(RedisConnection connection) throws InterruptedException {
    if (source.isAstray(connection)) {
      throw new IllegalStateException("The pool gave a connection to another server");
    }
    subscribed = connection;
    try {
      connection.subscribe(new Receiver(), channel);
      // Jedis blocks above, and other clients don't.
      new CountDownLatch(1).await();
    } finally {
      synchronized (this) {
        subscribed = null;
      }
    }
  }

  @Override
  public void ping() {
    borrowed.offLoop(this::leaveNothing);
  }

  /** Under the lock, so that the connection is not given back meanwhile. */
  private synchronized void leaveNothing() {
    RedisConnection connection = subscribed;
    try {
      if (connection != null) {
        requireNonNull(connection.getSubscription()).unsubscribe(Wire.bytes("ping"));
      }
    } catch (RuntimeException e) {
      borrowed.onLoop(() -> listener.lost(e));
    }
  }

  @Override
  public void close() {
    borrowed.close();
  }

  private final class Receiver implements MessageListener, SubscriptionListener {
    @Override
    public void onMessage(Message message, byte @Nullable [] pattern) {
      borrowed.onLoop(() -> listener.received(message.getBody()));
    }

    @Override
    public void onChannelUnsubscribed(byte[] name, long remaining) {
      if (remaining > 0) {
        borrowed.onLoop(listener::confirmed);
      }
    }

    @Override
    public void onChannelSubscribed(byte[] name, long count) {
      borrowed.onLoop(listener::confirmed);
    }
  }
}
