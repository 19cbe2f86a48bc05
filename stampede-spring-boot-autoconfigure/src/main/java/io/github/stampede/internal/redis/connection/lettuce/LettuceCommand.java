package io.github.stampede.internal.redis.connection.lettuce;

import io.github.stampede.internal.redis.connection.ClientThreads;
import io.github.stampede.internal.redis.connection.Command;
import io.github.stampede.internal.redis.connection.ErrorReply;
import io.github.stampede.internal.redis.connection.NoReply;
import io.lettuce.core.RedisConnectionException;
import io.lettuce.core.cluster.PartitionException;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.output.CommandOutput;
import io.lettuce.core.output.NestedMultiOutput;
import io.lettuce.core.output.ValueListOutput;
import io.lettuce.core.output.ValueOutput;
import io.lettuce.core.protocol.CommandArgs;
import io.lettuce.core.protocol.CommandType;
import io.netty.buffer.ByteBuf;
import io.netty.channel.EventLoop;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A command in Lettuce's form, without a future or a timer of its own. It knows whether it was
 * written, which Lettuce's exceptions do not say: one that must not run twice is sent again only if
 * it was not.
 */
final class LettuceCommand extends io.lettuce.core.protocol.Command<byte[], byte[], Object> {
  private final Command command;
  private final EventLoop loop;
  private final Function<String, @Nullable Throwable> reconnectFailures;
  private final Map<String, Long> partialBytes;
  private boolean written;

  /**
   * Adapts a command.
   *
   * @param reconnectFailures says why a primary could not be reconnected to, if that is the case
   * @param partialBytes where it adds up, by primary, the bytes of a reply that is incomplete
   */
  LettuceCommand(
      Command command,
      EventLoop loop,
      Function<String, @Nullable Throwable> reconnectFailures,
      Map<String, Long> partialBytes) {
    super(CommandType.valueOf(command.verb().name()), outputOf(command), argumentsOf(command));
    this.command = command;
    this.loop = loop;
    this.reconnectFailures = reconnectFailures;
    this.partialBytes = partialBytes;
  }

  void arriving(long bytes) {
    partialBytes.merge(command.primary(), bytes, Long::sum);
  }

  private static CommandArgs<byte[], byte[]> argumentsOf(Command command) {
    CommandArgs<byte[], byte[]> arguments = new CommandArgs<>(ByteArrayCodec.INSTANCE);
    if (command.script() != null) {
      arguments.add(command.script()).add(command.keys().size());
    }
    if (command.verb().takesKeys()) {
      arguments.addKeys(command.keys());
    }
    command.arguments().forEach(arguments::add);
    return arguments;
  }

  /** Reads get the outputs that allocate least. */
  @SuppressWarnings("unchecked") // An output's own type of reply is only ever read.
  private static CommandOutput<byte[], byte[], Object> outputOf(Command command) {
    CommandOutput<byte[], byte[], ?> output =
        switch (command.verb()) {
          case GET -> new ValueOutput<>(ByteArrayCodec.INSTANCE);
          case MGET -> new ValueListOutput<>(ByteArrayCodec.INSTANCE);
          default -> new NestedMultiOutput<>(ByteArrayCodec.INSTANCE);
        };
    return (CommandOutput<byte[], byte[], Object>) output;
  }

  @Override
  public void encode(ByteBuf buffer) {
    written = true;
    super.encode(buffer);
  }

  @Override
  public void complete() {
    if (!isDone()) {
      super.complete();
      Object reply =
          output.hasError() ? new ErrorReply(output.getError()) : command.replyIn(output.get());
      if (loop.inEventLoop()) {
        command.onReply().accept(reply);
      } else {
        ClientThreads.post(loop, () -> command.onReply().accept(reply)); // As for a Unix socket.
      }
    }
  }

  @Override
  public boolean completeExceptionally(Throwable failure) {
    if (!isDone()) {
      ClientThreads.post(loop, () -> command.onReply().accept(replyOf(failure)));
    }
    return super.completeExceptionally(failure);
  }

  @Override
  public void cancel() {
    completeExceptionally(new CancellationException("the connection was closed"));
  }

  private Object replyOf(Throwable failure) {
    Throwable cause =
        failure instanceof CompletionException && failure.getCause() != null
            ? failure.getCause()
            : failure;
    if (cause instanceof PartitionException) {
      return new ErrorReply("CLUSTERDOWN Hash slot not served");
    }
    Throwable unreachable =
        cause instanceof RedisConnectionException
            ? cause
            : reconnectFailures.apply(command.primary());
    if (unreachable != null) {
      return new NoReply(NoReply.Reason.UNREACHABLE, unreachable);
    }
    return new NoReply(written ? NoReply.Reason.LOST : NoReply.Reason.NOT_SENT, cause);
  }
}
