package io.github.stampede.internal.redis.connection;

import io.github.stampede.internal.store.Notice;
import java.util.Optional;

/** The names and messages that a connection needs from the store's layout. */
public interface RedisNames {
  /** The key of a heartbeat. The number picks a slot. */
  byte[] probe(int number);

  /** The channel of a database's notices. */
  byte[] channel(int database);

  /** A cache's name as it is written in a notice. */
  String escape(String cache);

  /** The notice that a published message stands for, if any. */
  Optional<Notice> parse(byte[] message);
}
