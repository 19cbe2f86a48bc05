package io.github.stampede.internal.redis.connection.lettuce;

import io.lettuce.core.protocol.CommandHandler;
import io.lettuce.core.protocol.CommandWrapper;
import io.lettuce.core.protocol.RedisCommand;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.io.IOException;
import java.util.List;

/**
 * Fails the commands that await a reply when their connection closes, so that the dispatcher
 * decides which to send again. Lettuce would send them all again, even a put that has already run:
 * its {@code replayFilter} is asked only about commands that could not be written.
 */
final class LostCommands extends ChannelInboundHandlerAdapter {
  @Override
  public void channelInactive(ChannelHandlerContext context) {
    CommandHandler lettuce = context.pipeline().get(CommandHandler.class);
    if (lettuce != null) {
      IOException lost = new IOException("the connection was closed");
      for (RedisCommand<?, ?, ?> command : List.copyOf(lettuce.getStack())) {
        if (CommandWrapper.unwrap(command) instanceof LettuceCommand) {
          command.completeExceptionally(lost);
        }
      }
    }
    context.fireChannelInactive();
  }
}
