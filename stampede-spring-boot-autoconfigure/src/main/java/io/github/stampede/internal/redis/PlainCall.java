package io.github.stampede.internal.redis;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Any other command, whose reply is never null. */
final class PlainCall extends Call<Object> {
  private final Command command;
  private final @Nullable Address destination;
  private Repeat repeat = Repeat.ALWAYS;

  /** Each session has a clock of its own, so this tells which one answered. */
  private @Nullable ServerClock answeredBy;

  private PlainCall(byte[] key, Command command, @Nullable Address destination) {
    super(key);
    this.command = command;
    this.destination = destination;
  }

  /** Removes keys that share a server, and on a Cluster a slot. */
  static PlainCall unlink(List<byte[]> keys) {
    return new PlainCall(keys.get(0), new Command(Command.Verb.UNLINK, keys), null);
  }

  /** A command without keys, for one node of a Cluster, or else for any primary. */
  static PlainCall to(@Nullable Address destination, Command command) {
    return new PlainCall(new byte[] {'0'}, command, destination);
  }

  /** For a command whose argument, such as a cursor, may mean nothing after a reconnection. */
  PlainCall inOneSession() {
    repeat = Repeat.IF_REFUSED;
    return this;
  }

  /** Whether one connection answered both calls, which have succeeded. */
  boolean sharedSessionWith(PlainCall other) {
    return requireNonNull(answeredBy).equals(other.answeredBy);
  }

  @Override
  Repeat repeat() {
    return repeat;
  }

  @Override
  @Nullable Address destination() {
    return destination;
  }

  @Override
  Command command(LongSupplier deadline) {
    return command;
  }

  @Override
  Object decode(@Nullable Object reply, ServerClock clock) {
    answeredBy = clock;
    return requireNonNull(reply, "no reply");
  }
}
