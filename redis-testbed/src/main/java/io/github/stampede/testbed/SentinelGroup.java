package io.github.stampede.testbed;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** A primary, a replica and three sentinels, which give up on a primary after a silent second. */
public final class SentinelGroup implements AutoCloseable {
  private static final String NAME = "stampede";
  private static final int SENTINELS = 3;
  private static final String CONFIG =
      """
      sentinel monitor %1$s %2$s %3$d 2
      sentinel down-after-milliseconds %1$s 1000
      sentinel failover-timeout %1$s 3000
      """;

  /** Sentinel's own periods run to many seconds, and only this command shortens them. */
  private static final String QUICKEN =
      "SENTINEL DEBUG info-period 200 ping-period 200 ask-period 200 publish-period 200"
          + " tilt-period 1000";

  /**
   * For once the sentinels have met. One that sees the replica act as primary for four of these
   * periods demotes it, and a failover's leader takes over a second to announce the promotion.
   */
  private static final String STEADY = "SENTINEL DEBUG publish-period 1000";

  private final List<RedisProcess> servers = new ArrayList<>();
  private final List<RedisProcess> sentinels = new ArrayList<>();

  private SentinelGroup() {}

  /** Starts the group and waits until it is able to fail over. */
  public static SentinelGroup start() {
    SentinelGroup group = new SentinelGroup();
    try {
      group.form();
      return group;
    } catch (RuntimeException e) {
      group.close();
      throw e;
    }
  }

  private void form() {
    RedisProcess primary = RedisProcess.start();
    servers.add(primary);
    RedisProcess replica = RedisProcess.start();
    servers.add(replica);
    replica.call("REPLICAOF", primary.host(), "" + primary.port());
    Poll.until(replica + " to sync", () -> replica.follows(primary));
    String config = CONFIG.formatted(NAME, primary.host(), primary.port());
    for (int i = 0; i < SENTINELS; i++) {
      RedisProcess sentinel =
          RedisProcess.start(ServerBinary.path(), config, List.of("--sentinel"));
      sentinels.add(sentinel);
      sentinel.call(QUICKEN.split(" ", -1));
    }
    awaitSettled();
    sentinels.forEach(sentinel -> sentinel.call(STEADY.split(" ", -1)));
  }

  /** Returns the value for {@code spring.data.redis.sentinel.master}. */
  public String masterName() {
    return NAME;
  }

  /** Returns the sentinels' addresses, as {@code spring.data.redis.sentinel.nodes} takes. */
  public List<String> addresses() {
    return sentinels.stream().map(RedisNode::address).toList();
  }

  public List<RedisProcess> sentinels() {
    return List.copyOf(sentinels);
  }

  /** Returns the server that the sentinels name as primary now. */
  public RedisProcess primary() {
    return primarySeenBy(responsiveSentinels().findFirst().orElseThrow());
  }

  /** Returns the other server, which may be dead. */
  public RedisProcess replica() {
    return servers.get(1 - servers.indexOf(primary()));
  }

  /** Has the sentinels swap the two servers, and returns the new primary once both know. */
  public RedisProcess failover() {
    awaitSettled();
    RedisProcess heir = replica();
    responsiveSentinels().findFirst().orElseThrow().call("SENTINEL", "FAILOVER", NAME);
    awaitPromotion(heir);
    awaitSettled();
    return heir;
  }

  /** Kills the primary, waits for the sentinels to promote the replica, and returns that. */
  public RedisProcess killPrimary() {
    awaitSettled();
    RedisProcess heir = replica();
    primary().kill();
    awaitPromotion(heir);
    return heir;
  }

  /** Waits until the replica is in sync, and each sentinel knows it and the other sentinels. */
  public void awaitSettled() {
    Poll.until(
        "the sentinels to see a healthy primary and replica",
        () -> replica().follows(primary()) && responsiveSentinels().allMatch(this::canFailOver));
  }

  private boolean canFailOver(RedisProcess sentinel) {
    List<?> replicas = (List<?>) requireNonNull(sentinel.call("SENTINEL", "REPLICAS", NAME));
    Object primary = requireNonNull(sentinel.call("SENTINEL", "MASTER", NAME));
    return field(primary, "flags").equals("master")
        && field(primary, "num-other-sentinels").equals("" + (SENTINELS - 1))
        && replicas.size() == 1
        && field(replicas.get(0), "flags").equals("slave")
        && field(replicas.get(0), "master-link-status").equals("ok");
  }

  private static String field(Object reply, String name) {
    List<?> pairs = (List<?>) reply;
    return String.valueOf(pairs.get(pairs.indexOf(name) + 1));
  }

  private void awaitPromotion(RedisProcess heir) {
    Poll.until(
        "the promotion of " + heir,
        () ->
            heir.isPrimary()
                && responsiveSentinels().map(this::primarySeenBy).allMatch(heir::equals));
  }

  private RedisProcess primarySeenBy(RedisProcess sentinel) {
    int port = Integer.parseInt(sentinel.list("SENTINEL", "GET-MASTER-ADDR-BY-NAME", NAME).get(1));
    return servers.stream().filter(server -> server.port() == port).findFirst().orElseThrow();
  }

  private Stream<RedisProcess> responsiveSentinels() {
    return sentinels.stream().filter(RedisProcess::isResponsive);
  }

  @Override
  public void close() {
    sentinels.forEach(RedisProcess::close);
    servers.forEach(RedisProcess::close);
  }
}
