package io.github.stampede.proof.fleet;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.github.stampede.proof.history.Event;
import io.github.stampede.proof.workload.Layout;
import io.github.stampede.proof.workload.WorkloadKeys;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.TcpProxy;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;

/** Three JVMs, a Redis and, in place, an unprotected node, and all that is done to them. */
final class ProcessFleet implements AutoCloseable {

  enum Blow {
    FREEZE_NODE,
    DROP_CONNECTIONS,
    KILL_NODE,
    HOLD_REQUESTS,
    FREEZE_REDIS,
    HOLD_REPLIES,
    REFUSE_CONNECTIONS,
    RESTART_REDIS
  }

  private static final int SIZE = 3;

  final RedisProcess redis = RedisProcess.start();
  final List<NodeProcess> everyNode = new ArrayList<>();
  final List<NodeProcess> alive = new ArrayList<>();
  final Map<Blow, Integer> blows = new TreeMap<>();
  private final SplittableRandom random = new SplittableRandom(1);
  private final Layout layout;
  private final Path directory;
  private final EventFile journal;

  private UnprotectedNode unprotected;

  ProcessFleet(Layout layout, Path directory) throws IOException {
    this.layout = layout;
    this.directory = directory;
    this.journal = new EventFile(directory, "faults");
  }

  void start() throws IOException {
    for (int i = 0; i < SIZE; i++) {
      alive.add(startNode());
    }
    for (NodeProcess node : alive) {
      await()
          .atMost(Duration.ofMinutes(2))
          .pollInterval(Duration.ofMillis(250))
          .until(() -> hasHitRedis(node));
    }
    if (layout == Layout.IN_PLACE) {
      unprotected = new UnprotectedNode(redis, directory);
    }
  }

  /** Lets every node finish its calls. */
  void stop() throws IOException, InterruptedException {
    stopUnprotected();
    for (NodeProcess node : alive) {
      node.askToStop();
    }
    for (NodeProcess node : alive) {
      assertThat(node.endsCleanly()).as("node %d ends cleanly", node.number).isTrue();
    }
  }

  private void stopUnprotected() throws IOException {
    if (unprotected != null) {
      unprotected.close();
    }
  }

  private boolean hasHitRedis(NodeProcess node) throws IOException {
    return EventFile.read(directory, WorkloadKeys.name(WorkloadKeys.key(0))).stream()
        .anyMatch(
            event ->
                event instanceof Event.Served served
                    && served.node() == node.number
                    && served.via() == Event.Via.ELSEWHERE
                    && served.link() == Event.Link.CONNECTED);
  }

  /** Deals a blow that lasts up to that long, and returns when it is over. */
  void strike(Blow blow, Duration longest) throws IOException, InterruptedException {
    blows.merge(blow, 1, Integer::sum);
    // The first node is never killed, so that a leak has the whole run to show.
    int place = blow == Blow.KILL_NODE ? 1 + random.nextInt(SIZE - 1) : random.nextInt(SIZE);
    NodeProcess node = alive.get(place);
    if (!node.isAlive()) {
      throw new IllegalStateException("Node " + node.number + " died by itself. See " + directory);
    }
    long millis = random.nextLong(longest.toMillis() / 10, longest.toMillis());
    long from = System.nanoTime();
    switch (blow) {
      case FREEZE_NODE -> {
        node.signal("STOP");
        Thread.sleep(millis);
        node.signal("CONT");
      }
      case DROP_CONNECTIONS -> node.network.dropConnections();
      case KILL_NODE -> {
        node.close();
        journal.add(new Event.Died(node.number, System.nanoTime()));
        alive.set(place, startNode());
      }
      case HOLD_REQUESTS -> hold(node, TcpProxy.Direction.REQUESTS, millis);
      case HOLD_REPLIES -> hold(node, TcpProxy.Direction.REPLIES, millis);
      case REFUSE_CONNECTIONS -> {
        node.network.refuseConnections();
        node.network.dropConnections();
        Thread.sleep(millis);
        node.network.acceptConnections();
      }
      case FREEZE_REDIS -> {
        redis.freeze();
        Thread.sleep(millis);
        redis.thaw();
        noteLateCommands();
      }
      case RESTART_REDIS -> {
        redis.kill();
        Thread.sleep(millis);
        redis.restart();
        journal.add(new Event.Wiped(from, System.nanoTime()));
      }
    }
    boolean hitsAll = blow == Blow.FREEZE_REDIS || blow == Blow.RESTART_REDIS;
    journal.add(new Event.Fault(hitsAll ? Event.EVERY_NODE : node.number, from, System.nanoTime()));
  }

  private void hold(NodeProcess node, TcpProxy.Direction direction, long millis)
      throws InterruptedException {
    node.network.hold(direction);
    Thread.sleep(millis);
    node.network.release(direction);
    noteLateCommands();
  }

  /** Commands whose callers gave up long ago are running now. */
  private void noteLateCommands() {
    long now = System.nanoTime();
    journal.add(new Event.Fault(Event.EVERY_NODE, now, now + FleetSettings.LIMITS.roundTrips()));
  }

  private NodeProcess startNode() throws IOException {
    NodeProcess node = new NodeProcess(everyNode.size(), layout, redis, directory);
    everyNode.add(node);
    return node;
  }

  @Override
  public void close() throws IOException {
    alive.forEach(NodeProcess::close);
    redis.close();
    journal.close();
    stopUnprotected();
  }
}
