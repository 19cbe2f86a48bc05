package io.github.stampede.benchmarks.eviction;

import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.RespConnection;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Replays a trace against a real Redis whose memory holds {@link Trace#CAPACITY} keys. */
final class RedisReplay {
  private static final int BATCH = 20;

  /** Values are large, so that Redis's own buffers take little of the limit. */
  private static final String READ_THROUGH =
      """
      local hits = {}
      for i, key in ipairs(KEYS) do
        hits[i] = redis.call('GET', key) and 1 or 0
        if hits[i] == 0 then
          redis.call('SET', key, string.rep('x', 4000))
        end
      end
      return hits
      """;

  private RedisReplay() {}

  /** Which reads were hits. */
  static boolean[] run(String policy, int[] keys) {
    try (RedisProcess server = RedisProcess.start("--maxmemory-policy", policy);
        RespConnection redis = server.connect()) {
      int[] filling = IntStream.rangeClosed(-Trace.CAPACITY, -1).toArray();
      for (int from = 0; from < filling.length; from += BATCH) {
        readBatch(redis, filling, from);
      }
      String full = Objects.requireNonNull(server.info("memory").get("used_memory"));
      redis.call("FLUSHALL");
      redis.call("CONFIG", "SET", "maxmemory", full);

      boolean[] hits = replay(redis, keys);

      long held = server.number("DBSIZE");
      if (Math.abs(held - Trace.CAPACITY) > Trace.CAPACITY / 50) {
        throw new IllegalStateException(
            "Redis held %d keys and the local tier %d, so their hit ratios do not compare"
                .formatted(held, Trace.CAPACITY));
      }
      return hits;
    }
  }

  private static boolean[] replay(RespConnection redis, int[] keys) {
    boolean[] hits = new boolean[keys.length];
    long start = System.nanoTime();
    for (int from = 0; from < keys.length; from += BATCH) {
      long due = start + TimeUnit.SECONDS.toNanos(from) / Trace.READS_PER_SECOND;
      LockSupport.parkNanos(due - System.nanoTime());
      List<?> reply = readBatch(redis, keys, from);
      for (int i = 0; i < BATCH; i++) {
        hits[from + i] = reply.get(i).equals(1L);
      }
    }
    return hits;
  }

  private static List<?> readBatch(RespConnection redis, int[] keys, int from) {
    String[] command =
        Stream.concat(
                Stream.of("EVAL", READ_THROUGH, Integer.toString(BATCH)),
                Arrays.stream(keys, from, from + BATCH)
                    .mapToObj(key -> String.format(Locale.ROOT, "%08d", key)))
            .toArray(String[]::new);
    return (List<?>) Objects.requireNonNull(redis.call(command));
  }
}
