package io.github.stampede.internal.redis;

import static io.github.stampede.internal.redis.Nodes.PATIENT;
import static io.github.stampede.internal.store.StoreNode.eventually;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.internal.redis.connection.Command;
import io.github.stampede.internal.redis.connection.Dispatcher;
import io.github.stampede.internal.redis.connection.NoReply;
import io.github.stampede.internal.redis.connection.PlainRequest;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.redis.connection.lettuce.LettuceCommands;
import io.github.stampede.internal.redis.connection.lettuce.LettuceSettings;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.Store;
import io.github.stampede.testbed.RedisCluster;
import io.github.stampede.testbed.RedisProcess;
import io.lettuce.core.RedisURI;
import io.lettuce.core.resource.ClientResources;
import io.lettuce.core.resource.SocketAddressResolver;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import java.io.IOException;
import java.net.SocketAddress;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.data.redis.connection.lettuce.LettuceClientConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** What the store adds to Lettuce's Cluster client. The Cluster starts with one node. */
@Tag("redis")
class LettuceClusterTest {
  private static final List<byte[]> KEY = List.of(Resp.bytes("key"));

  private final RedisCluster cluster =
      RedisCluster.start(1, 0, "--cluster-require-full-coverage", "no");
  private final RedisProcess server = cluster.nodes().get(0);
  private final Nodes nodes = new Nodes();
  private final Deque<Runnable> closers = new ArrayDeque<>();

  @AfterEach
  void stop() {
    try (cluster) {
      nodes.close();
      closers.forEach(Runnable::run);
    }
  }

  @Test
  void aHostLookupThatBlocksAReloadOfTheSlotsHoldsUpNoCommand() throws Exception {
    SlowResolver resolver = new SlowResolver();
    LettuceCommands commands = commands(ClientResources.builder().socketAddressResolver(resolver));
    assertThat(get(commands)).isNull();
    resolver.answered = new CompletableFuture<>();
    try {
      reloadSlots(commands);
      eventually("a lookup", () -> resolver.answered.getNumberOfDependents() > 0);

      assertThat(get(commands)).isNull();
    } finally {
      resolver.answered.complete(null);
    }
  }

  @Test
  void aNodeThatIsBackIsNoLongerUnreachable() throws Exception {
    LettuceCommands commands = commands(ClientResources.builder());
    assertThat(get(commands)).isNull();
    server.kill();
    eventually(
        "a failed reconnect",
        () -> get(commands) instanceof NoReply none && none.reason() == NoReply.Reason.UNREACHABLE);
    server.restart();
    eventually("an answer", () -> get(commands) == null);
    server.call("CLIENT", "PAUSE", "60000", "WRITE");
    CompletableFuture<Object> unlink = send(commands, Command.Verb.UNLINK);
    eventually("it to arrive", this::hasPausedCommand);

    server.call("CLIENT", "KILL", "TYPE", "normal");

    assertThat(unlink.get(PATIENT.toSeconds(), SECONDS))
        .isInstanceOfSatisfying(
            NoReply.class, none -> assertThat(none.reason()).isEqualTo(NoReply.Reason.LOST));
  }

  @Test
  void aHeartbeatWhoseSlotIsTakenAwayIsSentAgainWithAnotherKeyAndIsNoOutage() throws Exception {
    LettuceCommands commands = commands(ClientResources.builder());
    RedisKeyNames names = new RedisKeyNames(nodes.prefix());
    List<Notice> heard = new CopyOnWriteArrayList<>();
    Dispatcher dispatcher =
        new Dispatcher(commands, names, PATIENT, System::nanoTime, () -> true, heard::add);
    closers.push(dispatcher::close);
    dispatcher.submit(PlainRequest.unlink(KEY.get(0))).join();
    int slot = cluster.slotOf(Resp.asText(names.probe(0)));
    server.call("CLIENT", "PAUSE", "60000", "WRITE");
    // Asking is a use of Redis, so a heartbeat follows.
    eventually("a heartbeat", () -> !dispatcher.isDegraded() && hasPausedCommand());

    server.call("CLUSTER", "DELSLOTS", "" + slot);
    reloadSlots(commands);
    eventually(
        "Lettuce to know",
        () -> !commands.loop().submit(commands::slots).get().get(server.address()).get(slot));
    server.call("CLIENT", "UNPAUSE");

    eventually(
        "a heartbeat with the next key",
        () -> server.number("EXISTS", Resp.asText(names.probe(1))) == 1);
    assertThat(heard).doesNotContain(new Notice.Down());
  }

  @Test
  void aClearFailsRatherThanCarryItsCursorToAnotherConnection() {
    server.call("EVAL", "for i = 1, 60000 do redis.call('SET', '{a}' .. i, '') end", "1", "{a}");
    AtomicBoolean cut = new AtomicBoolean();
    ChannelHooks hooks =
        new ChannelHooks(channel -> channel.pipeline().addFirst(new CutUnderACursor(cut)));
    closers.push(hooks::close);
    Store store = nodes.join(hooks.factory(Client.cluster(cluster)), PATIENT).store();
    store.needsClearTags("products").join();

    assertThatThrownBy(store.clear("products")::join).hasMessageContaining("remade");

    assertThat(cut).isTrue();
    assertThat(store.clear("products").join()).isFalse();
  }

  @Test
  void aClearFindsANewPrimaryThatNoKeyHasLedTo() throws IOException {
    Store store = nodes.join(Client.LETTUCE.factory(Client.cluster(cluster)), PATIENT).store();
    store.needsClearTags("products").join();
    String busPort = "" + Nodes.freePort();
    try (RedisProcess added =
        RedisProcess.start("--cluster-enabled", "yes", "--cluster-port", busPort)) {
      server.call("CLUSTER", "DELSLOTS", "0");
      added.call("CLUSTER", "ADDSLOTS", "0");
      server.call("CLUSTER", "MEET", added.host(), "" + added.port(), busPort);
      eventually(
          "two primaries",
          () ->
              server.text("CLUSTER", "INFO").contains("cluster_size:2")
                  && added.text("CLUSTER", "INFO").contains("cluster_state:ok"));

      eventually(
          "a clear",
          () -> store.clear("products").handle((found, failure) -> failure == null).join());

      assertThat(added.commandCount("scan")).isPositive();
      store.close();
    }
  }

  private LettuceCommands commands(ClientResources.Builder application) {
    ClientResources resources = application.build();
    closers.push(() -> resources.shutdown(0, 1, SECONDS));
    LettuceConnectionFactory factory =
        new LettuceConnectionFactory(
            Client.cluster(cluster),
            LettuceClientConfiguration.builder().clientResources(resources).build());
    factory.start();
    closers.push(factory::destroy);
    LettuceCommands commands = new LettuceCommands(new LettuceSettings(factory, PATIENT));
    closers.push(commands::close);
    return commands;
  }

  /** As after the failure of a primary, which leaves the connections to the others alone. */
  private static void reloadSlots(LettuceCommands commands) {
    commands.loop().execute(() -> commands.reconnect("another primary"));
  }

  private Object get(LettuceCommands commands) throws Exception {
    return send(commands, Command.Verb.GET).get(PATIENT.toSeconds(), SECONDS);
  }

  private CompletableFuture<Object> send(LettuceCommands commands, Command.Verb verb) {
    CompletableFuture<Object> reply = new CompletableFuture<>();
    Command command = new Command(verb, server.address(), null, KEY, List.of(), reply::complete);
    commands.loop().execute(() -> commands.send(List.of(command)));
    return reply;
  }

  private boolean hasPausedCommand() {
    return server.info("clients").get("blocked_clients").equals("1");
  }

  private static final class SlowResolver extends SocketAddressResolver {
    volatile CompletableFuture<?> answered = CompletableFuture.completedFuture(null);

    @Override
    public SocketAddress resolve(RedisURI uri) {
      answered.join();
      return super.resolve(uri);
    }
  }

  /** Closes the first connection that a {@code SCAN} for a later page is written to. */
  private static final class CutUnderACursor extends ChannelOutboundHandlerAdapter {
    private static final Pattern LATER_PAGE = Pattern.compile("SCAN\r\n\\$\\d+\r\n[1-9]");

    private final AtomicBoolean cut;

    CutUnderACursor(AtomicBoolean cut) {
      this.cut = cut;
    }

    @Override
    public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
      if (message instanceof ByteBuf bytes
          && LATER_PAGE.matcher(bytes.toString(US_ASCII)).find()
          && !cut.getAndSet(true)) {
        bytes.release();
        promise.setSuccess();
        context.close();
      } else {
        context.write(message, promise);
      }
    }
  }
}
