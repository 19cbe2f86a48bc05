package io.github.stampede.internal.redis.connection.lettuce;

import static io.github.stampede.internal.store.StoreNode.eventually;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.redis.ChannelHooks;
import io.github.stampede.internal.redis.connection.Command;
import io.github.stampede.internal.redis.connection.NoReply;
import io.github.stampede.internal.redis.connection.RedisCommands;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.TcpProxy;
import io.github.stampede.testbed.TcpProxy.Direction;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

@Tag("redis")
class LettuceCommandsTest {
  private static final List<byte[]> NAME = List.of(Resp.bytes("name"));

  private final RedisProcess server = RedisProcess.start();
  private final TcpProxy proxy = TcpProxy.start(server);
  private final LettuceConnectionFactory factory =
      new LettuceConnectionFactory(proxy.host(), proxy.port());
  private final LettuceCommands commands =
      new LettuceCommands(new LettuceSettings(factory, Duration.ofMinutes(1)));

  private final Deque<Runnable> closers = new ArrayDeque<>();

  @AfterEach
  void stop() {
    try (server;
        proxy) {
      closers.forEach(Runnable::run);
      commands.close();
      factory.destroy();
    }
  }

  @Test
  void endingASubscriptionWhileItReconnectsDoesNotMakeRedisUnreachable() throws Exception {
    factory.start();
    assertThat(get(commands)).isNull();
    Confirmation confirmation = new Confirmation();
    Runnable end = commands.subscribe(NAME, confirmation);
    confirmation.get(1, MINUTES);
    long accepted = proxy.connectionsAccepted();
    proxy.hold(Direction.REPLIES);
    proxy.dropConnections();
    eventually("both to wait for a handshake", () -> proxy.connectionsAccepted() == accepted + 2);

    end.run();
    commands.loop().submit(() -> {}).get(1, MINUTES); // The loop has closed the connection.

    assertThat(get(commands))
        .isInstanceOfSatisfying(
            NoReply.class, none -> assertThat(none.reason()).isEqualTo(NoReply.Reason.NOT_SENT));
  }

  @Test
  void closingEndsTheLoopEvenIfAConnectionNeverReportsThatItHasClosed() throws Exception {
    LettuceCommands own =
        through(
            () ->
                new ChannelOutboundHandlerAdapter() {
                  @Override
                  public void close(ChannelHandlerContext context, ChannelPromise promise) {}
                });
    Confirmation confirmation = new Confirmation();
    own.subscribe(NAME, confirmation);
    confirmation.get(1, MINUTES);

    own.close();

    assertThat(own.loop().awaitTermination(1, MINUTES)).isTrue();
    eventually("no subscriber", () -> server.number("PUBLISH", "name", "") == 0);
  }

  /** A servlet container reports a thread that outlives its application as a leak. */
  @Test
  void closingReturnsOnlyOnceTheLoopHasEnded() throws Exception {
    factory.start();
    assertThat(get(commands)).isNull();
    Thread loop = commands.loop().submit(Thread::currentThread).get(1, MINUTES);

    commands.close();

    assertThat(loop.isAlive()).isFalse();
  }

  @Test
  void aCommandWhoseWriteFailsIsReportedAndNotDropped() throws Exception {
    AtomicBoolean broken = new AtomicBoolean();
    LettuceCommands own =
        through(
            () ->
                new ChannelOutboundHandlerAdapter() {
                  @Override
                  public void write(
                      ChannelHandlerContext context, Object message, ChannelPromise promise) {
                    if (broken.getAndSet(false)) {
                      ReferenceCountUtil.release(message);
                      promise.setFailure(new IOException("Broken pipe"));
                    } else {
                      context.write(message, promise);
                    }
                  }
                });
    assertThat(get(own)).isNull();

    broken.set(true);

    assertThat(get(own)).isInstanceOf(NoReply.class);
  }

  /** Commands whose application has put a handler into each connection. */
  private LettuceCommands through(Supplier<ChannelHandler> handler) {
    ChannelHooks hooks = new ChannelHooks(channel -> channel.pipeline().addFirst(handler.get()));
    closers.push(hooks::close);
    LettuceConnectionFactory theirs = hooks.factory(factory.getStandaloneConfiguration());
    theirs.start();
    closers.push(theirs::destroy);
    LettuceCommands own = new LettuceCommands(new LettuceSettings(theirs, Duration.ofMinutes(1)));
    closers.push(own::close);
    return own;
  }

  private static Object get(LettuceCommands commands) throws Exception {
    CompletableFuture<Object> reply = new CompletableFuture<>();
    Command get =
        new Command(Command.Verb.GET, commands.address(), null, NAME, List.of(), reply::complete);
    commands.loop().execute(() -> commands.send(List.of(get)));
    return reply.get(1, MINUTES);
  }

  private static final class Confirmation extends CompletableFuture<byte[]>
      implements RedisCommands.Subscriber {
    @Override
    public void subscribed(byte[] channel) {
      complete(channel);
    }

    @Override
    public void received(byte[] channel, byte[] message) {}

    @Override
    public void lost(Throwable cause) {
      completeExceptionally(cause);
    }
  }
}
