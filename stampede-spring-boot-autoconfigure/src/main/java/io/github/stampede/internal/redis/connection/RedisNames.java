package io.github.stampede.internal.redis.connection;

import io.github.stampede.internal.store.Notice;
import java.util.Optional;

/** The names and messages that a connection needs from the store's layout. */
public interface RedisNames {
  /** A key that is never written. The number picks a slot. */
  byte[] probe(int number);

  /** The channel of a database's notices. */
  byte[] channel(int database);

  /** The notice that a published message stands for, if any. */
  Optional<Notice> parse(byte[] message);
}
