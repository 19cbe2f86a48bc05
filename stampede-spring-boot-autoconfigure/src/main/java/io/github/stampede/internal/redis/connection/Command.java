package io.github.stampede.internal.redis.connection;

import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A command as it is sent.
 *
 * @param primary the name of the primary that it is meant for
 * @param script the source or digest that comes before the keys of a script
 * @param keys at least one. A command that takes no key has one that its primary owns.
 * @param onReply given a value, an {@link ErrorReply} or a {@link NoReply}, on the loop
 */
public record Command(
    Verb verb,
    String primary,
    byte @Nullable [] script,
    List<byte[]> keys,
    List<byte[]> arguments,
    Consumer<@Nullable Object> onReply) {

  /** All that a client must be able to send. */
  public enum Verb {
    GET,
    MGET,
    EVALSHA,
    EVAL,
    UNLINK,
    SCAN,
    INFO,
    PUBLISH,
    CLUSTER;

    public boolean takesKeys() {
      return this != SCAN && this != INFO && this != PUBLISH && this != CLUSTER;
    }

    boolean repliesWithList() {
      return this == MGET || this == EVALSHA || this == EVAL || this == SCAN;
    }
  }

  /** Takes a single value out of the list in which a client or a script may have put it. */
  public @Nullable Object replyIn(@Nullable Object result) {
    return !verb.repliesWithList() && result instanceof List<?> values ? values.get(0) : result;
  }

  /** The size of its script, keys and arguments. */
  long bytes() {
    long bytes = script == null ? 0 : script.length;
    for (byte[] key : keys) {
      bytes += key.length;
    }
    for (byte[] argument : arguments) {
      bytes += argument.length;
    }
    return bytes;
  }

  /** One that is no script. */
  static Command of(
      Verb verb,
      String primary,
      List<byte[]> keys,
      List<byte[]> arguments,
      Consumer<@Nullable Object> onReply) {
    return new Command(verb, primary, null, keys, arguments, onReply);
  }

  /** A script with one key. It goes as source, so Redis cannot lack it. */
  static Command eval(
      Script script, String primary, byte[] key, Consumer<@Nullable Object> onReply) {
    return new Command(Verb.EVAL, primary, script.source(), List.of(key), List.of(), onReply);
  }
}
