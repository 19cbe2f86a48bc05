package io.github.stampede.internal.redis.connection.template;

import io.github.stampede.internal.redis.connection.ClientThreads;
import io.github.stampede.internal.redis.connection.RedisCommands;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.Message;
import org.springframework.data.redis.connection.MessageListener;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.Subscription;
import org.springframework.data.redis.connection.SubscriptionListener;

/**
 * A subscription on a connection from the application's factory, which holds a worker. Spring's
 * listener container would not do: it cannot be made to cut a Jedis connection that has gone
 * silent, so closing the store leaves a thread behind in {@code OutageTest}.
 */
final class TemplateSubscription implements MessageListener, SubscriptionListener {
  private final RedisCommands.Subscriber subscriber;
  private final Executor loop;
  private final CountDownLatch ended = new CountDownLatch(1);
  private @Nullable RedisConnection subscribed;
  private volatile @Nullable Thread worker;

  TemplateSubscription(RedisCommands.Subscriber subscriber, Executor loop) {
    this.subscriber = subscriber;
    this.loop = loop;
  }

  void listen(ConnectionSource source, List<byte[]> channels) {
    worker = Thread.currentThread();
    try {
      RedisConnection connection = source.open();
      try {
        hold(connection);
        if (NativeConnections.isRedisson(connection)) {
          listenToTopics(connection.getNativeConnection(), channels);
        } else if (ended.getCount() > 0) {
          connection.subscribe(this, channels.toArray(byte[][]::new));
        }
        ended.await(); // Jedis blocks above, and Lettuce does not.
      } finally {
        hold(null);
        NativeConnections.discard(connection);
      }
    } catch (InterruptedException | RuntimeException | LinkageError e) {
      ClientThreads.post(loop, () -> subscriber.lost(e));
    }
  }

  private void listenToTopics(Object redisson, List<byte[]> channels) throws InterruptedException {
    RedissonTopics topics = new RedissonTopics(redisson, subscriber, loop);
    try {
      channels.forEach(topics::subscribe);
      ended.await();
    } finally {
      topics.close();
    }
  }

  synchronized void end() {
    ended.countDown();
    if (subscribed != null && !NativeConnections.cut(subscribed)) {
      Subscription subscription = subscribed.getSubscription();
      try {
        if (subscription != null) {
          subscription.unsubscribe();
        }
      } catch (RuntimeException broken) {
        // Its connection has ended already.
      }
    }
  }

  private synchronized void hold(@Nullable RedisConnection connection) {
    subscribed = connection;
  }

  @Override
  public void onMessage(Message message, byte @Nullable [] pattern) {
    ClientThreads.post(loop, () -> subscriber.received(message.getChannel(), message.getBody()));
  }

  @Override
  public void onChannelSubscribed(byte[] channel, long count) {
    // It was ended while Jedis was still subscribing. Other clients call this on their event loop,
    // which must not block, and their worker goes on to close the connection.
    if (ended.getCount() == 0 && Thread.currentThread().equals(worker)) {
      end();
    }
    ClientThreads.post(loop, () -> subscriber.subscribed(channel));
  }
}
