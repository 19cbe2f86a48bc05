package io.github.stampede.internal.redis;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.RedisPipelineException;
import org.springframework.data.redis.connection.ReturnType;

/** Sends commands on a blocking connection: all that have gathered, as one pipeline. */
final class TemplateLink implements Link {
  private static final long FAILOVER_CHECK_NANOS = TimeUnit.MILLISECONDS.toNanos(400);

  private final BlockingQueue<List<Command>> queue = new LinkedBlockingQueue<>();
  private final AtomicBoolean checking = new AtomicBoolean();
  private final BorrowedConnection borrowed;
  private final ConnectionSource source;
  private final Listener listener;

  TemplateLink(BorrowedConnection borrowed, ConnectionSource source, Listener listener) {
    this.borrowed = borrowed;
    this.source = source;
    this.listener = listener;
    borrowed.start(this::serve, listener::lost);
  }

  @Override
  public void send(List<Command> commands) {
    queue.add(commands);
  }

  @Override
  public void close() {
    borrowed.close();
  }

  private void serve(RedisConnection connection) throws InterruptedException {
    String server = source.followsFailovers() ? source.follow(connection) : null;
    long checkedAt = System.nanoTime();
    borrowed.onLoop(listener::opened);
    while (true) {
      List<Command> batch = queue.take();
      for (List<Command> more = queue.poll(); more != null; more = queue.poll()) {
        batch.addAll(more);
      }
      if (source.pipelines()) {
        exchange(connection, batch);
      } else {
        batch.forEach(command -> exchange(connection, List.of(command)));
      }
      if (server != null && System.nanoTime() - checkedAt > FAILOVER_CHECK_NANOS) {
        borrowed.offLoop(() -> checkPrimary(server));
        checkedAt = System.nanoTime();
      }
    }
  }

  private void exchange(RedisConnection connection, List<Command> batch) {
    List<?> results = execute(connection, batch);
    List<@Nullable Object> replies = new ArrayList<>(batch.size());
    for (int i = 0; i < batch.size(); i++) {
      replies.add(replyOf(batch.get(i), results.get(i)));
    }
    borrowed.onLoop(() -> replies.forEach(listener::replied));
  }

  /** A deposed primary goes on taking writes for seconds, so ask where the pool leads now. */
  private void checkPrimary(String server) {
    if (!checking.compareAndSet(false, true)) {
      return;
    }
    try (RedisConnection fresh = source.open(borrowed.address())) {
      if (!ConnectionSource.identify(fresh).equals(server)) {
        // Either of the two may be the one to the deposed primary, so neither is used again.
        source.sever(fresh);
        borrowed.onLoop(
            () -> listener.lost(new IOException("the sentinels chose another primary")));
      }
    } catch (RuntimeException unanswered) {
      // That says nothing of the connection in use, which has a heartbeat of its own.
    } finally {
      checking.set(false);
    }
  }

  private static List<?> execute(RedisConnection connection, List<Command> batch) {
    if (batch.size() == 1) {
      try {
        return Collections.singletonList(issue(connection, batch.get(0)));
      } catch (RuntimeException e) {
        return List.of(e);
      }
    }
    connection.openPipeline();
    batch.forEach(command -> issue(connection, command));
    try {
      return connection.closePipeline();
    } catch (RedisPipelineException e) {
      if (e.getPipelineResult().size() != batch.size()) {
        throw e;
      }
      return e.getPipelineResult();
    }
  }

  /** Typed calls where there are any, as not every client can send a command by its name. */
  private static @Nullable Object issue(RedisConnection connection, Command command) {
    byte[][] arguments = command.arguments().toArray(byte[][]::new);
    return switch (command.verb()) {
      case GET -> connection.stringCommands().get(arguments[0]);
      case MGET -> connection.stringCommands().mGet(arguments);
      case UNLINK -> connection.keyCommands().unlink(arguments);
      case EVAL ->
          connection
              .scriptingCommands()
              .eval(arguments[0], ReturnType.MULTI, keyCount(arguments), rest(arguments));
      case EVALSHA ->
          connection
              .scriptingCommands()
              .evalSha(
                  Wire.asText(arguments[0]),
                  ReturnType.MULTI,
                  keyCount(arguments),
                  rest(arguments));
      case SCAN, TIME, INFO -> {
        List<byte[]> relayed = new ArrayList<>(command.arguments());
        relayed.add(0, Wire.bytes(command.verb().name()));
        yield issue(connection, Script.RELAY.bySource(List.of(), relayed));
      }
      case ASKING, CLUSTER, SENTINEL -> connection.execute(command.verb().name(), arguments);
    };
  }

  private static @Nullable Object replyOf(Command command, @Nullable Object result) {
    if (result instanceof RuntimeException failure) {
      ErrorReply refusal = ErrorReply.within(failure);
      if (refusal == null) {
        throw failure;
      }
      return refusal;
    }
    return switch (command.verb()) {
      case SCAN, TIME, INFO -> Wire.asList(result).get(0);
      default -> result;
    };
  }

  private static int keyCount(byte[][] arguments) {
    return (int) Wire.asLong(arguments[1]);
  }

  private static byte[][] rest(byte[][] arguments) {
    return Arrays.copyOfRange(arguments, 2, arguments.length);
  }
}
