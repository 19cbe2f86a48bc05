package io.github.stampede.internal.redis.connection;

/**
 * Where one server's clock stands against the node's. A sample bounds the server's epoch between
 * the sending and the reply. Samples narrow the bounds, drift widens them, and a sample outside
 * them means that the server's clock was set, so it replaces them.
 */
public final class ServerClock {
  /** The clocks may drift apart by one part in this many, which is as fast as NTP slews. */
  private static final long DRIFT = 2000;

  private boolean sampled;
  private long sampledAt;
  private long earliest;
  private long latest;

  void sample(long sentAt, long serverMicros, long repliedAt) {
    long early = sentAt - (serverMicros + 1) * 1000;
    long late = repliedAt - serverMicros * 1000;
    long drift = (repliedAt - sampledAt) / DRIFT;
    earliest -= drift;
    latest += drift;
    boolean replace = !sampled || early - latest > 0 || earliest - late > 0;
    earliest = replace || early - earliest > 0 ? early : earliest;
    latest = replace || latest - late > 0 ? late : latest;
    sampled = true;
    sampledAt = repliedAt;
  }

  /** The node's time at which the server's clock read zero, erring early. */
  public long epoch() {
    return earliest;
  }

  /** The node's time by which the server's clock had read this, erring late. */
  public long nodeTimeOf(long serverMicros) {
    long time = latest + (serverMicros + 1) * 1000;
    return time + driftBy(time);
  }

  /** What the server's clock will have reached by this time on the node's, erring early. */
  long microsAt(long nodeTime) {
    return (nodeTime - latest - driftBy(nodeTime)) / 1000;
  }

  /** An idle node takes few samples. */
  private long driftBy(long nodeTime) {
    return Math.max(0, nodeTime - sampledAt) / DRIFT;
  }
}
