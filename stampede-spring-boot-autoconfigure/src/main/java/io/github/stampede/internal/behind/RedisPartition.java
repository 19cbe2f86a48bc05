package io.github.stampede.internal.behind;

import static io.github.stampede.internal.redis.connection.Resp.asLong;
import static io.github.stampede.internal.redis.connection.Resp.asText;
import static io.github.stampede.internal.redis.connection.Resp.bytes;
import static io.github.stampede.internal.redis.connection.Resp.millis;
import static io.github.stampede.internal.redis.connection.Resp.number;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.github.stampede.internal.redis.RedisStore;
import io.github.stampede.internal.redis.SlotKeys;
import io.github.stampede.internal.redis.connection.Script;
import io.github.stampede.internal.store.Store;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;

/** A partition in one hash slot. {@code partition.lua} describes its keys. */
final class RedisPartition implements Partition {
  private static final Script PUT = script("put.lua");
  private static final Script FIND = script("find.lua");
  private static final Script STATUS = script("status.lua");
  private static final Script TAKE = script("take.lua");
  private static final Script RENEW = script("renew.lua");
  private static final Script SETTLE = script("settle.lua");
  private static final Script DEAD_LETTERS = script("dead-letters.lua");
  private static final Script RESOLVE = script("resolve.lua");

  private static final List<String> KEYS = List.of("queue", "pending", "dead", "doubted", "state");
  private static final Pattern POLICY =
      Pattern.compile("^maxmemory_policy:(\\S+)", Pattern.MULTILINE);

  /** A batch ends early once it has this much, so that one reply does not hold up others. */
  private static final int BATCH_BYTES = 4 << 20;

  private final RedisStore store;
  private final SlotKeys keys;
  private final WriteBehindSettings settings;

  RedisPartition(RedisStore store, int number, WriteBehindSettings settings) {
    this.store = store;
    this.keys = new SlotKeys(store, settings.cache() + '#' + number, KEYS);
    this.settings = settings;
  }

  @Override
  public CompletableFuture<Admission> put(String id, byte[] put, long room) {
    CompletableFuture<List<?>> reply = keys.runOnce(PUT, List.of(bytes(id), put, number(room)));
    long mayRunForNanos = store.timeout().toNanos() + put.length * Store.SLOWEST_NANOS_A_BYTE;
    // One that fails at once was not sent. Any other may be on its way until its deadline, and
    // would replace a put that its caller made meanwhile, so its failure is held back until then.
    return (store.isDegraded() && reply.isCompletedExceptionally()
            ? reply
            : reply.exceptionallyComposeAsync(
                CompletableFuture::failedFuture,
                CompletableFuture.delayedExecutor(mayRunForNanos, NANOSECONDS, Runnable::run)))
        .thenApply(RedisPartition::admission);
  }

  private static Admission admission(List<?> reply) {
    Verdict verdict =
        switch ((int) asLong(reply.get(0))) {
          case 0 -> Verdict.BACKLOG_FULL;
          case 1 -> Verdict.ACCEPTED;
          case 2 -> Verdict.REDIS_FULL;
          default -> throw new IllegalStateException("Redis ran the put after its deadline");
        };
    return new Admission(verdict, asLong(reply.get(1)));
  }

  @Override
  public CompletableFuture<List<Optional<byte[]>>> find(List<String> ids) {
    return keys.run(FIND, ids.stream().map(id -> bytes(id)).toList())
        .thenApply(
            reply ->
                reply.stream()
                    .map(put -> Optional.of(binary(put)).filter(bytes -> bytes.length > 0))
                    .toList());
  }

  @Override
  public CompletableFuture<Status> status() {
    return keys.run(STATUS, List.of(number(0))).thenApply(RedisPartition::status);
  }

  private static Status status(List<?> reply) {
    return new Status(
        asLong(reply.get(0)),
        asLong(reply.get(1)),
        asLong(reply.get(2)),
        asLong(reply.get(3)),
        Duration.of(asLong(reply.get(4)), ChronoUnit.MICROS),
        asLong(reply.get(5)));
  }

  @Override
  public CompletableFuture<Status> flush() {
    return keys.run(STATUS, List.of(number(1))).thenApply(RedisPartition::status);
  }

  @Override
  public CompletableFuture<List<Taken>> take(long token, long from, long to) {
    List<byte[]> arguments =
        List.of(
            number(token),
            millis(settings.lease()),
            millis(settings.delay()),
            number(settings.batchSize()),
            number(BATCH_BYTES),
            number(from),
            number(to));
    return keys.run(TAKE, arguments)
        .thenApply(
            reply -> {
              List<Taken> batch = new ArrayList<>();
              for (int i = 0; i < reply.size(); i += 4) {
                batch.add(
                    new Taken(
                        asLong(reply.get(i)),
                        asText(reply.get(i + 1)),
                        asLong(reply.get(i + 2)),
                        binary(reply.get(i + 3))));
              }
              return batch;
            });
  }

  @Override
  public CompletableFuture<Boolean> renew(long token) {
    return keys.run(RENEW, List.of(number(token), millis(settings.lease())))
        .thenApply(reply -> asLong(reply.get(0)) == 1);
  }

  @Override
  public CompletableFuture<Boolean> settle(long token, List<Settled> batch) {
    List<byte[]> arguments = new ArrayList<>(List.of(number(token)));
    for (Settled each : batch) {
      arguments.add(number(each.taken().place()));
      arguments.add(bytes(each.taken().id()));
      arguments.add(number(each.taken().version()));
      arguments.add(bytes(each.outcome().name()));
      arguments.add(bytes(each.reason()));
    }
    return keys.run(SETTLE, arguments).thenApply(reply -> asLong(reply.get(0)) == 1);
  }

  @Override
  public CompletableFuture<Page> deadLetters(String cursor) {
    return keys.run(DEAD_LETTERS, List.of(bytes(cursor)))
        .thenApply(
            reply -> {
              List<Letter> letters = new ArrayList<>();
              for (int i = 1; i < reply.size(); i += 4) {
                letters.add(
                    new Letter(
                        asText(reply.get(i)),
                        asLong(reply.get(i + 1)),
                        asText(reply.get(i + 2)),
                        binary(reply.get(i + 3))));
              }
              return new Page(letters, asText(reply.get(0)));
            });
  }

  @Override
  public CompletableFuture<Long> resolve(List<Letter> letters, Resolution resolution) {
    List<byte[]> arguments = new ArrayList<>(List.of(bytes(resolution.name())));
    for (Letter letter : letters) {
      arguments.add(bytes(letter.id()));
      arguments.add(number(letter.version()));
    }
    return keys.run(RESOLVE, arguments).thenApply(reply -> asLong(reply.get(0)));
  }

  @Override
  public CompletableFuture<Optional<String>> memoryPolicy() {
    return keys.memoryInfo()
        .thenApply(info -> POLICY.matcher(info).results().findFirst().map(found -> found.group(1)));
  }

  private static byte[] binary(Object reply) {
    return reply instanceof byte[] bytes ? bytes : bytes(asText(reply));
  }

  private static Script script(String name) {
    return Script.load(RedisPartition.class, Script.COMMON, "partition.lua", name);
  }
}
