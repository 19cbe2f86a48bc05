package io.github.stampede.internal.redis.connection.template;

import io.github.stampede.internal.redis.connection.ClientThreads;
import io.github.stampede.internal.redis.connection.Command;
import io.github.stampede.internal.redis.connection.ErrorReply;
import io.github.stampede.internal.redis.connection.NoReply;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.redis.connection.Script;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.RedisClusterConnection;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.RedisPipelineException;
import org.springframework.data.redis.connection.ReturnType;

/**
 * Runs commands in order on a worker, so that a hung Redis blocks no caller until the application's
 * own timeout. It borrows one connection for all the commands that have gathered. Without its
 * pipelines, Jedis's burst times out in {@code SlowLinkTest}, and other clients remove a page key
 * by key in {@code SweepTest}.
 */
final class TemplateQueue {
  private static final int MOST_QUEUED = 200_000;

  /** A sweep's commands are alike, so it does no harm if a client fails them all for one error. */
  private static final int UNLINKS_WORTH_A_PIPELINE = 16;

  private static final Script RELAY = Script.load(TemplateQueue.class, "relay.lua");
  private static final Script SCAN = Script.load(TemplateQueue.class, "scan.lua");

  private final ConnectionSource source;
  private final Consumer<RedisConnection> inspector;
  private final Executor loop;
  private final Executor workers;
  private List<Command> queued = new ArrayList<>();
  private boolean busy;
  private volatile boolean abandoned;
  private @Nullable RedisConnection borrowed;
  private @Nullable Thread borrower;

  /** The inspector sees each connection before it is used. */
  TemplateQueue(
      ConnectionSource source,
      Consumer<RedisConnection> inspector,
      Executor loop,
      Executor workers) {
    this.source = source;
    this.inspector = inspector;
    this.loop = loop;
    this.workers = workers;
  }

  synchronized void add(List<Command> commands) {
    if (queued.size() < MOST_QUEUED) {
      queued.addAll(commands); // Any others time out.
    }
    if (!busy) {
      busy = ClientThreads.post(workers, this::work);
    }
  }

  synchronized boolean isBusy() {
    return busy;
  }

  /** Waits for the worker to finish, until that time at the latest. */
  synchronized void awaitIdle(long deadline) {
    try {
      while (busy && deadline - System.nanoTime() > 0) {
        TimeUnit.NANOSECONDS.timedWait(this, deadline - System.nanoTime());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Drops what is queued, and frees a worker that waits for a reply, if the client allows that. */
  synchronized void abandon() {
    abandoned = true;
    queued.clear();
    if (borrowed == null || borrower == null) {
      return;
    }
    if (NativeConnections.isJedisCluster(borrowed) || NativeConnections.isRedisson(borrowed)) {
      borrower.interrupt(); // Both wait between attempts on a dead node.
    } else {
      NativeConnections.cut(borrowed);
    }
  }

  private void work() {
    for (List<Command> batch = take(); !batch.isEmpty(); batch = take()) {
      Deque<Command> left = new ArrayDeque<>(batch);
      AtomicBoolean connected = new AtomicBoolean();
      try {
        source.use(
            connection -> {
              inspector.accept(connection);
              // Redisson fails a command only when it has given up reconnecting.
              connected.set(!NativeConnections.isRedisson(connection));
              run(connection, left);
            });
      } catch (RuntimeException | LinkageError e) {
        ErrorReply refusal = ErrorReply.within(e);
        NoReply.Reason reason = connected.get() ? NoReply.Reason.LOST : NoReply.Reason.UNREACHABLE;
        Object reply = refusal != null ? refusal : new NoReply(reason, e);
        left.forEach(command -> answer(command, reply));
      }
    }
  }

  private synchronized List<Command> take() {
    List<Command> batch = queued;
    queued = new ArrayList<>();
    busy = !batch.isEmpty();
    notifyAll();
    return batch;
  }

  private void run(RedisConnection connection, Deque<Command> left) {
    hold(connection);
    try {
      if (left.size() > 1 && NativeConnections.pipelines(connection) && !abandoned) {
        List<Command> piped =
            left.stream().filter(command -> !KeylessCommands.canSend(connection, command)).toList();
        List<@Nullable Object> results = pipeline(connection, piped);
        left.removeIf(command -> !KeylessCommands.canSend(connection, command));
        for (int i = 0; i < piped.size(); i++) {
          answer(piped.get(i), results.get(i));
        }
      }
      while (!left.isEmpty() && !abandoned) {
        List<Command> unlinks =
            left.stream().takeWhile(command -> command.verb() == Command.Verb.UNLINK).toList();
        if (unlinks.size() >= UNLINKS_WORTH_A_PIPELINE
            && !(connection instanceof RedisClusterConnection)) {
          pipeline(connection, unlinks).forEach(count -> answer(left.remove(), count));
          continue;
        }
        Object result;
        try {
          result = issue(connection, left.element());
        } catch (RuntimeException e) {
          result = refusalIn(e);
        }
        answer(left.remove(), result);
      }
    } finally {
      hold(null);
    }
  }

  private synchronized void hold(@Nullable RedisConnection connection) {
    borrowed = connection;
    borrower = Thread.currentThread();
  }

  private static List<@Nullable Object> pipeline(
      RedisConnection connection, Collection<Command> commands) {
    connection.openPipeline();
    commands.forEach(command -> issue(connection, command));
    try {
      return connection.closePipeline();
    } catch (RedisPipelineException e) {
      if (e.getPipelineResult().size() != commands.size()) {
        throw e;
      }
      return e.getPipelineResult().stream()
          .map(result -> result instanceof RuntimeException failure ? refusalIn(failure) : result)
          .toList();
    }
  }

  /** Throws a failure again if it is not Redis's answer. */
  private static ErrorReply refusalIn(RuntimeException failure) {
    ErrorReply refusal = ErrorReply.within(failure);
    if (refusal == null) {
      throw failure;
    }
    return refusal;
  }

  private static @Nullable Object issue(RedisConnection connection, Command command) {
    if (KeylessCommands.canSend(connection, command)) {
      return KeylessCommands.send(connection, command);
    }
    byte[][] keys = command.keys().toArray(byte[][]::new);
    List<byte[]> arguments = command.arguments();
    return switch (command.verb()) {
      // Spring's UNLINK for a Jedis Cluster does not follow a key whose slot is being moved.
      case UNLINK ->
          connection instanceof RedisClusterConnection
              ? relay(connection, command, Command.Verb.UNLINK, command.keys())
              : connection.keyCommands().unlink(keys);
      case EVAL -> eval(connection, Objects.requireNonNull(command.script()), command, arguments);
      case EVALSHA ->
          connection
              .scriptingCommands()
              .evalSha(
                  Resp.asText(command.script()),
                  ReturnType.MULTI,
                  keys.length,
                  join(command.keys(), arguments));
      // Spring's publish for Jedis can't be pipelined, and its execute can't be used on a Cluster.
      case PUBLISH ->
          connection.isPipelined()
              ? connection.execute("PUBLISH", arguments.get(0), arguments.get(1))
              : connection.publish(arguments.get(0), arguments.get(1));
      case SCAN -> eval(connection, SCAN.source(), command, arguments);
      // Other clients may send a plain read to a replica, but none sends a script there.
      case GET, MGET ->
          NativeConnections.readsFromPrimary(connection)
              ? read(connection, keys)
              : relay(connection, command, Command.Verb.MGET, command.keys());
      case INFO, CLUSTER -> relay(connection, command, command.verb(), arguments);
    };
  }

  private static @Nullable Object read(RedisConnection connection, byte[][] keys) {
    return keys.length == 1
        ? connection.stringCommands().get(keys[0])
        : connection.stringCommands().mGet(keys);
  }

  private static @Nullable Object relay(
      RedisConnection connection, Command command, Command.Verb verb, List<byte[]> arguments) {
    return eval(
        connection,
        RELAY.source(),
        command,
        List.of(join(List.of(Resp.bytes(verb.name())), arguments)));
  }

  private static @Nullable Object eval(
      RedisConnection connection, byte[] script, Command command, List<byte[]> arguments) {
    return connection
        .scriptingCommands()
        .eval(script, ReturnType.MULTI, command.keys().size(), join(command.keys(), arguments));
  }

  private static byte[][] join(List<byte[]> first, List<byte[]> second) {
    return Stream.concat(first.stream(), second.stream()).toArray(byte[][]::new);
  }

  private void answer(Command command, @Nullable Object result) {
    Object reply = command.replyIn(result);
    ClientThreads.post(loop, () -> command.onReply().accept(reply));
  }
}
