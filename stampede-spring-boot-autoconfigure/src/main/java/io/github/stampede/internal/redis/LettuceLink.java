package io.github.stampede.internal.redis;

import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.protocol.CommandArgs;
import io.lettuce.core.protocol.CommandType;
import io.netty.channel.EventLoop;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

/** Sends commands through Lettuce's pipeline, without a future or a timer for each. */
final class LettuceLink implements Link {
  private static final CommandType[] TYPES =
      Stream.of(Command.Verb.values())
          .map(verb -> CommandType.valueOf(verb.name()))
          .toArray(CommandType[]::new);

  private final LettuceConnection<StatefulRedisConnection<byte[], byte[]>> connection;
  private final Listener listener;
  private volatile boolean broken;

  LettuceLink(
      CompletableFuture<StatefulRedisConnection<byte[], byte[]>> opening,
      EventLoop loop,
      Listener listener) {
    this.listener = listener;
    connection =
        new LettuceConnection<>(opening, loop, opened -> listener.opened(), listener::lost);
  }

  @Override
  public void send(List<Command> commands) {
    if (commands.size() == 1) {
      connection.opened().dispatch(new Sent(commands.get(0)));
      return;
    }
    List<Sent> batch = new ArrayList<>(commands.size());
    for (Command command : commands) {
      batch.add(new Sent(command));
    }
    connection.opened().dispatch(batch);
  }

  @Override
  public void close() {
    connection.close();
  }

  private static CommandArgs<byte[], byte[]> argumentsOf(Command command) {
    CommandArgs<byte[], byte[]> arguments = new CommandArgs<>(ByteArrayCodec.INSTANCE);
    command.arguments().forEach(arguments::add);
    return arguments;
  }

  private final class Sent extends io.lettuce.core.protocol.Command<byte[], byte[], Object>
      implements Runnable {

    @SuppressWarnings("EnumOrdinal") // The table is built from the same enum.
    Sent(Command command) {
      super(TYPES[command.verb().ordinal()], new LettuceReply(), argumentsOf(command));
    }

    @Override
    public void complete() {
      if (!isDone() && !broken) {
        super.complete();
        connection.onLoop(this);
      }
    }

    @Override
    public void run() {
      listener.replied(output.hasError() ? new ErrorReply(output.getError()) : output.get());
    }

    @Override
    public boolean completeExceptionally(Throwable failure) {
      abandon(failure);
      return super.completeExceptionally(failure);
    }

    @Override
    public void cancel() {
      abandon(new IOException("the connection was closed"));
      super.cancel();
    }

    /** Replies are matched by their order, so none may be passed on after a gap. */
    private void abandon(Throwable cause) {
      broken = true;
      connection.lose(cause);
    }
  }
}
