package io.github.stampede.internal.redis.connection;

import java.time.Duration;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ScheduledExecutorService;

/** All that the store needs of a Redis client. No method blocks but {@link #close}. */
public interface RedisCommands {
  /** How long a connection may take to open, beyond the timeout. */
  Duration OPENING_TIME = Duration.ofSeconds(2);

  /** The one thread that sends commands, takes replies and keeps time. */
  ScheduledExecutorService loop();

  /** Where Redis is, for the log. It is also the primary's name outside a Cluster. */
  String address();

  /** Known once a command has been answered. */
  int database();

  /** Each primary's slots, by its name. Empty outside a Cluster, and before the first answer. */
  Map<String, BitSet> slots();

  /** Whether this JVM may still be loading the client's classes, which is no fault of Redis's. */
  boolean isWarmingUp();

  /** Counts lost connections, after each of which a cursor of {@code SCAN} may be void. */
  long disconnections();

  /** Sends commands, connecting first if need be. Those for one key keep their order. */
  void send(List<Command> commands);

  /** Sends one primary's commands on another connection. They may get no reply at all. */
  void sendOnSpare(List<Command> commands);

  /** Whether many commands share a round trip. */
  boolean pipelines();

  /** Whether {@link #takePartialReplyBytes} can be more than zero. */
  boolean showsPartialReplies();

  /** The bytes since the last call that came from a primary without completing a reply. */
  long takePartialReplyBytes(String primary);

  /** Gives up the connection to a primary that fails, and looks for a successor. */
  void reconnect(String primary);

  /** Whether each channel is heard through the primary of its slot, so that a ping proves one. */
  default boolean spreadsChannels() {
    return false;
  }

  /** Subscribes on a connection of its own. The answer ends the subscription. */
  Runnable subscribe(List<byte[]> channels, Subscriber subscriber);

  /** Ends every connection and thread, once the loop has run what it was given. */
  void close();

  /** Told on the loop, and perhaps even after the subscription has been ended. */
  interface Subscriber {
    /** Redis has confirmed a channel. The client may do so again, after it has reconnected. */
    void subscribed(byte[] channel);

    void received(byte[] channel, byte[] message);

    void lost(Throwable cause);
  }
}
