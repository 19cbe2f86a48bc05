package io.github.stampede.benchmarks.parts;

import io.github.stampede.benchmarks.report.Page;
import io.github.stampede.benchmarks.report.Spread;
import io.github.stampede.benchmarks.report.Table;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.RespConnection;
import java.io.IOException;
import java.util.List;
import java.util.stream.Stream;

/** Scales the measured costs to a large fleet. Only the cost of a notice is measured here. */
final class Capacity implements Part {
  private static final double NODES = 1_000;
  private static final double CALLS = 1_000_000;
  private static final double MISS_SHARE = 0.01;
  private static final double EVICTIONS = 1_000;
  private static final int SUBSCRIBERS = 200;
  private static final int NOTICES = 300;

  @Override
  public void run(Lab lab, Page page) throws IOException {
    double hit = page.figure("hits.redisMicros");
    double miss = page.figure("hits.missRedisMicros");
    double heartbeats = page.figure("scale.heartbeatRedisMicros");
    double eviction = page.figure("scale.evictionRedisMicros");
    double bytes = page.figure("hits.bytes");
    double node = page.figure("hits.nodeMicros");
    double delivery = deliveryMicros(lab);
    Table table =
        new Table("Demand", "Measured cost", "The fleet needs")
            .row("Hits", micros(hit) + " of Redis each", cores(CALLS * (1 - MISS_SHARE) * hit))
            .row(
                "Misses, 1% of calls",
                micros(miss) + " of Redis each", cores(CALLS * MISS_SHARE * miss))
            .row(
                "1,000 evictions a second",
                micros(eviction) + " of Redis each",
                cores(EVICTIONS * eviction))
            .row(
                "The same, if every node has a local tier for that cache",
                micros(delivery) + " more for each node told",
                cores(EVICTIONS * (eviction + NODES * delivery)))
            .row(
                "Heartbeats",
                Spread.number(page.figure("scale.heartbeatCommands"))
                    + " commands and "
                    + micros(heartbeats)
                    + " of Redis a second for each busy node",
                cores(NODES * heartbeats))
            .row(
                "A herd on every node",
                Spread.number(page.figure("scale.herdCommands")) + " commands a node",
                Spread.number(NODES * page.figure("scale.herdCommands")) + " commands, once")
            .row(
                "Network out of Redis",
                Spread.number(bytes) + " bytes a hit",
                Spread.number(CALLS * bytes * 8 / 1e9) + " Gbit/s")
            .row(
                "A node's CPU",
                micros(node) + " a hit",
                Spread.number(100 * CALLS / NODES * node / 1e6) + "% of a core on each")
            .row(
                "10 million entries",
                Spread.number(page.figure("memory.bytes")) + " bytes each",
                Spread.number(page.figure("memory.bytes") / 100) + " GB");
    double perCall = (1 - MISS_SHARE) * hit + MISS_SHARE * miss;
    page.print(table);
    page.write(
        "capacity",
        "A primary takes about %s calls a second, so that needs %d primaries at half load. It takes about %s evictions a second, or %s if every node has a local tier and must be told."
            .formatted(
                Spread.number(1e6 / perCall),
                (int) Math.ceil(2 * CALLS * perCall / 1e6),
                Spread.number(1e6 / eviction),
                Spread.number(1e6 / (eviction + NODES * delivery))));
  }

  private static double deliveryMicros(Lab lab) {
    RedisProcess redis = lab.redis();
    List<RespConnection> subscribers =
        Stream.generate(() -> lab.own(redis.connect())).limit(SUBSCRIBERS).toList();
    subscribers.forEach(subscriber -> subscriber.call("SUBSCRIBE", "notices"));
    RespConnection publisher = lab.own(redis.connect());
    RedisUsage before = RedisUsage.of(redis);
    for (int i = 0; i < NOTICES; i++) {
      publisher.call("PUBLISH", "notices", "a notice of about the usual length " + i);
      subscribers.forEach(RespConnection::receive);
    }
    return RedisUsage.of(redis).since(before).per(SUBSCRIBERS * NOTICES).cpuMicros();
  }

  private static String micros(double value) {
    return Spread.number(value) + " µs";
  }

  private static String cores(double microsPerSecond) {
    return Spread.number(microsPerSecond / 1e6) + " Redis cores";
  }
}
