package io.github.stampede.internal.redis.connection.lettuce;

import io.lettuce.core.protocol.CommandHandler;
import io.lettuce.core.protocol.CommandWrapper;
import io.lettuce.core.protocol.RedisCommand;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;

/**
 * Tells a command of the bytes that arrive for it without completing its reply. Lettuce shows
 * nothing until a value is whole, so a large one on a slow link would look like a hung Redis. Other
 * clients ask Redis for the size instead, which fails if the key is evicted meanwhile ({@code
 * SlowLinkTest}).
 */
final class PartialReplies extends ChannelInboundHandlerAdapter {
  private final CommandHandler decoder;

  private PartialReplies(CommandHandler decoder) {
    this.decoder = decoder;
  }

  static void watch(Channel channel) {
    ChannelHandlerContext decoder = channel.pipeline().context(CommandHandler.class);
    if (decoder != null && channel.pipeline().get(PartialReplies.class) == null) {
      channel
          .pipeline()
          .addBefore(decoder.name(), null, new PartialReplies((CommandHandler) decoder.handler()));
    }
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    int bytes = message instanceof ByteBuf buffer ? buffer.readableBytes() : 0;
    RedisCommand<?, ?, ?> awaited = decoder.getStack().peek();
    context.fireChannelRead(message);
    if (awaited != null
        && !awaited.isDone()
        && CommandWrapper.unwrap(awaited) instanceof LettuceCommand own) {
      own.arriving(bytes);
    }
  }
}
