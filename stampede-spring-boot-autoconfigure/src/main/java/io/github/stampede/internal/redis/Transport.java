package io.github.stampede.internal.redis;

import java.time.Duration;
import java.util.concurrent.ScheduledExecutorService;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.util.ClassUtils;

/** All that the store needs of a Redis client. No method blocks but {@link #close}. */
interface Transport {

  /** How long a connection may take to open, beyond the timeout. */
  Duration OPENING_TIME = Duration.ofSeconds(5);

  /** The transport that suits the application's client. */
  static Transport of(RedisConnectionFactory factory, Duration timeout) {
    if (ClassUtils.isPresent("io.lettuce.core.RedisClient", Transport.class.getClassLoader())
        && factory instanceof LettuceConnectionFactory) {
      return new LettuceTransport(factory, timeout);
    }
    return new TemplateTransport(factory);
  }

  Deployment deployment();

  int database();

  /** Starts the loop: the one thread that uses this transport, and on which it calls listeners. */
  ScheduledExecutorService start();

  /** Whether the first connection is still held up by this JVM, which is no fault of Redis's. */
  boolean isWarmingUp();

  /** How many connections to one server may be opening at a time. */
  int maxOpening();

  /** Opens a connection, which is never remade. */
  Link connect(Address address, Link.Listener listener);

  /** Opens a connection that subscribes to one channel, and is never remade. */
  Feed subscribe(Address address, byte[] channel, Feed.Listener listener);

  /** Ends the loop and every other thread, once the loop has run what it was given. */
  void close();
}
