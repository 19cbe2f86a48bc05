package io.github.stampede.internal.redis.connection;

import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A command that is neither a read nor a script. Its reply is never null. */
public final class PlainRequest extends RedisRequest<Object> {
  private final Command.Verb verb;
  private final List<byte[]> arguments;
  private final @Nullable String destination;
  private volatile boolean sent;

  private PlainRequest(
      Command.Verb verb, List<byte[]> keys, List<byte[]> arguments, @Nullable String destination) {
    super(keys);
    this.verb = verb;
    this.arguments = arguments;
    this.destination = destination;
  }

  /** Removes one key. Many services refuse several that do not share a slot. */
  public static PlainRequest unlink(byte[] key) {
    return new PlainRequest(Command.Verb.UNLINK, List.of(key), List.of(), null);
  }

  /** The shortest {@code SCAN}, on the primary of a key. */
  public static PlainRequest trialScan(byte[] key) {
    return new PlainRequest(
        Command.Verb.SCAN,
        List.of(key),
        List.of(Resp.bytes("0"), Resp.bytes("COUNT"), Resp.number(1)),
        null);
  }

  /** {@code INFO memory}, on the primary of a key. */
  public static PlainRequest memoryInfo(byte[] key) {
    return new PlainRequest(Command.Verb.INFO, List.of(key), List.of(Resp.bytes("memory")), null);
  }

  /** One page of a primary's keys. The first cursor is {@code 0}, and so is the last. */
  public static PlainRequest scan(String primary, String cursor, byte[] pattern, int count) {
    return new PlainRequest(
        Command.Verb.SCAN,
        List.of(),
        List.of(
            Resp.bytes(cursor),
            Resp.bytes("MATCH"),
            pattern,
            Resp.bytes("COUNT"),
            Resp.number(count)),
        primary);
  }

  /** A primary's own account of its Cluster. */
  public static PlainRequest clusterNodes(String primary) {
    return new PlainRequest(Command.Verb.CLUSTER, List.of(), List.of(Resp.bytes("NODES")), primary);
  }

  /** Whether it was ever given to the client, and so did not fail for want of a connection. */
  public boolean wasSent() {
    return sent;
  }

  /** Whether its sender knows a better remedy for a refusal, or a way round it. */
  boolean reportsOwnRefusal() {
    return verb == Command.Verb.SCAN || verb == Command.Verb.INFO;
  }

  @Override
  @Nullable String destination() {
    return destination;
  }

  /**
   * A proxy may drop the connection at every trial {@code SCAN}, so its sender counts the tries.
   */
  @Override
  boolean isRepeatable() {
    return verb != Command.Verb.SCAN || destination != null;
  }

  @Override
  Command command(ConnectionContext context, Breaker to, Consumer<@Nullable Object> onReply) {
    sent = true;
    List<byte[]> routed = keys.isEmpty() ? List.of(to.probeKey()) : keys;
    return Command.of(verb, to.name(), routed, arguments, onReply);
  }

  @Override
  Object decode(@Nullable Object reply, ServerClock clock) {
    return Objects.requireNonNull(reply, "no reply");
  }
}
