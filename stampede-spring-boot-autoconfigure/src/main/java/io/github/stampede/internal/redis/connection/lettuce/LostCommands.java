package io.github.stampede.internal.redis.connection.lettuce;

import io.lettuce.core.protocol.CommandHandler;
import io.lettuce.core.protocol.CommandWrapper;
import io.lettuce.core.protocol.RedisCommand;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Fails the store's commands when their connection closes, so that the dispatcher decides which to
 * send again. Lettuce would send them all again, even a put that has already run. Its {@code
 * replayFilter} is asked only about commands that could not be written, so this handler sees to
 * those that await a reply. Without it, a put whose reply is lost undoes an eviction in {@code
 * OutageTest}.
 */
final class LostCommands extends ChannelInboundHandlerAdapter {
  private final Runnable onLoss;

  /** A Cluster tells no listener of a node's lost connection ({@code LettuceClusterTest}). */
  LostCommands(Runnable onLoss) {
    this.onLoss = onLoss;
  }

  /**
   * Fails a command of the store, and says whether it was one. Also serves as the replay filter:
   * Lettuce 6 drops what that filters out without completing it ({@code LettuceCommandsTest}).
   */
  static boolean fail(@Nullable RedisCommand<?, ?, ?> command) {
    if (command == null || !(CommandWrapper.unwrap(command) instanceof LettuceCommand)) {
      return false;
    }
    command.completeExceptionally(new IOException("the connection was closed"));
    return true;
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    CommandHandler lettuce = context.pipeline().get(CommandHandler.class);
    if (lettuce != null) {
      for (RedisCommand<?, ?, ?> command : List.copyOf(lettuce.getStack())) {
        if (fail(command)) {
          onLoss.run();
        }
      }
    }
    context.fireChannelInactive();
  }
}
