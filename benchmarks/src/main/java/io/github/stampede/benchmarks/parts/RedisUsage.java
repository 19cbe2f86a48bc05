package io.github.stampede.benchmarks.parts;

import io.github.stampede.testbed.RedisProcess;
import java.util.Map;
import java.util.Objects;

/**
 * A server's counters, or their growth.
 *
 * @param commands including those that scripts run
 * @param replies writes to sockets, which for a lone caller are its round trips
 */
record RedisUsage(double cpuMicros, double commands, double replies, double bytesOut) {
  static RedisUsage of(RedisProcess redis) {
    Map<String, String> info = redis.info("default");
    return new RedisUsage(
        1e6 * (field(info, "used_cpu_sys") + field(info, "used_cpu_user")),
        (double) redis.totalCommands(),
        field(info, "total_writes_processed"),
        field(info, "total_net_output_bytes"));
  }

  static double field(Map<String, String> info, String name) {
    return Double.parseDouble(Objects.requireNonNull(info.get(name), name));
  }

  RedisUsage since(RedisUsage before) {
    return new RedisUsage(
        cpuMicros - before.cpuMicros,
        commands - before.commands,
        replies - before.replies,
        bytesOut - before.bytesOut);
  }

  RedisUsage per(double count) {
    return new RedisUsage(cpuMicros / count, commands / count, replies / count, bytesOut / count);
  }
}
