package io.github.stampede.internal.redis.connection.template;

import io.github.stampede.internal.redis.connection.ClientThreads;
import io.github.stampede.internal.redis.connection.Command;
import io.github.stampede.internal.redis.connection.NoReply;
import io.github.stampede.internal.redis.connection.RedisCommands;
import io.github.stampede.internal.store.StoreException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.springframework.data.redis.connection.ClusterSlotHashUtil;
import org.springframework.data.redis.connection.RedisClusterConnection;
import org.springframework.data.redis.connection.RedisClusterNode;
import org.springframework.data.redis.connection.RedisConnection;

/**
 * Sends commands on connections from the application's factory, whatever its client. They block, so
 * each primary has a few {@link TemplateQueue}s.
 */
public final class TemplateCommands implements RedisCommands {
  private static final int QUEUES_WITHOUT_PIPELINING = 8;
  private static final long SLOTS_NANOS = TimeUnit.SECONDS.toNanos(5);
  private static final long CLOSING_NANOS = TimeUnit.MILLISECONDS.toNanos(500);
  private static final long WARM_UP_NANOS = TimeUnit.SECONDS.toNanos(2);

  /** A worker that waits for a hung server keeps a place in the application's pool. */
  private static final int MOST_ABANDONED = 2;

  private final ConnectionSource source;
  private final ClientThreads threads = new ClientThreads();
  private final ExecutorService workers = threads.workers();
  private final ScheduledThreadPoolExecutor loop =
      new ScheduledThreadPoolExecutor(1, threads.factory("loop"));
  private final long warmBy = System.nanoTime() + WARM_UP_NANOS;
  private final Map<String, List<TemplateQueue>> queues = new HashMap<>();
  private final Map<String, List<List<TemplateQueue>>> abandoned = new HashMap<>();
  private final AtomicBoolean readingSlots = new AtomicBoolean();
  private volatile Map<String, BitSet> slots = Map.of();
  private long slotsReadAt = System.nanoTime();

  /** Whether a first connection has shown the three facts below. */
  private volatile boolean inspected;

  private volatile int database;
  private volatile boolean pipelines = true;
  private volatile boolean spreadsChannels;

  public TemplateCommands(ConnectionSource source) {
    this.source = source;
    loop.setExecuteExistingDelayedTasksAfterShutdownPolicy(false);
  }

  @Override
  public ScheduledExecutorService loop() {
    return loop;
  }

  @Override
  public String address() {
    return source.address();
  }

  @Override
  public int database() {
    return database;
  }

  @Override
  public Map<String, BitSet> slots() {
    return slots;
  }

  @Override
  public boolean isWarmingUp() {
    return !inspected && System.nanoTime() - warmBy < 0;
  }

  /** A pool reconnects unseen, so {@code scan.lua} checks its own cursor. */
  @Override
  public long disconnections() {
    return 0;
  }

  @Override
  public void send(List<Command> commands) {
    // Prompted by commands and not by a timer, so that an idle node asks little.
    if (System.nanoTime() - slotsReadAt >= SLOTS_NANOS) {
      refreshSlots();
    }
    Map<TemplateQueue, List<Command>> batches = new LinkedHashMap<>();
    for (Command command : commands) {
      List<TemplateQueue> own = queuesOf(command.primary());
      if (own.isEmpty()) {
        Object none =
            new NoReply(
                NoReply.Reason.UNREACHABLE,
                new StoreException("earlier connections still hang", null));
        ClientThreads.post(loop, () -> command.onReply().accept(none));
      } else {
        int slot = pipelines ? 0 : ClusterSlotHashUtil.calculateSlot(command.keys().get(0));
        int number = slot % QUEUES_WITHOUT_PIPELINING;
        batches.computeIfAbsent(own.get(number), queue -> new ArrayList<>()).add(command);
      }
    }
    batches.forEach(TemplateQueue::add);
  }

  @Override
  public void sendOnSpare(List<Command> commands) {
    List<TemplateQueue> own = queuesOf(commands.get(0).primary());
    if (!own.isEmpty() && !own.get(QUEUES_WITHOUT_PIPELINING).isBusy()) {
      own.get(QUEUES_WITHOUT_PIPELINING).add(commands);
    }
  }

  @Override
  public boolean pipelines() {
    return pipelines;
  }

  @Override
  public boolean showsPartialReplies() {
    return false;
  }

  @Override
  public long takePartialReplyBytes(String primary) {
    return 0;
  }

  private List<TemplateQueue> queuesOf(String primary) {
    List<List<TemplateQueue>> old = abandoned.getOrDefault(primary, List.of());
    if (old.stream().filter(set -> set.stream().anyMatch(TemplateQueue::isBusy)).count()
        >= MOST_ABANDONED) {
      return List.of();
    }
    return queues.computeIfAbsent(
        primary,
        name ->
            Stream.generate(() -> new TemplateQueue(source, this::inspect, loop, workers))
                .limit(QUEUES_WITHOUT_PIPELINING + 1) // The last is the spare.
                .toList());
  }

  /** Learns from the first connection what a wrapped factory would not tell. */
  private void inspect(RedisConnection connection) {
    if (inspected) {
      return;
    }
    if (connection instanceof RedisClusterConnection cluster) {
      slots = slotsOf(cluster);
      spreadsChannels = NativeConnections.isRedisson(connection);
    } else {
      if (NativeConnections.isRedisson(connection)) {
        connection.ping(); // It may not have connected yet, and that is part of warming up.
      }
      database = NativeConnections.databaseOf(connection).orElse(0);
    }
    pipelines = NativeConnections.pipelines(connection);
    inspected = true;
  }

  /** For the breakers, and so that Jedis need not sleep before it turns to a new primary. */
  private void refreshSlots() {
    slotsReadAt = System.nanoTime();
    if (!slots.isEmpty() && readingSlots.compareAndSet(false, true)) {
      CompletableFuture.runAsync(() -> source.use(this::readSlots), workers)
          .whenComplete((done, failure) -> readingSlots.set(false));
    }
  }

  private void readSlots(RedisConnection connection) {
    Map<String, BitSet> read = slotsOf((RedisClusterConnection) connection);
    try {
      if (!read.equals(slots)) {
        NativeConnections.reloadSlots(connection);
      }
    } finally {
      slots = read;
    }
  }

  private static Map<String, BitSet> slotsOf(RedisClusterConnection cluster) {
    Map<String, BitSet> owners = new TreeMap<>();
    for (RedisClusterNode node : cluster.clusterGetNodes()) {
      if (node.isMaster()) {
        node.getSlotRange()
            .getSlots()
            .forEach(
                slot -> owners.computeIfAbsent(node.asString(), name -> new BitSet()).set(slot));
      }
    }
    return owners;
  }

  @Override
  public void reconnect(String primary) {
    List<TemplateQueue> own = queues.remove(primary);
    if (own != null) {
      own.forEach(TemplateQueue::abandon);
      abandoned.computeIfAbsent(primary, name -> new ArrayList<>()).add(own);
    }
    abandoned
        .values()
        .forEach(old -> old.removeIf(set -> set.stream().noneMatch(TemplateQueue::isBusy)));
    abandoned.values().removeIf(List::isEmpty);
    refreshSlots();
  }

  @Override
  public boolean spreadsChannels() {
    return spreadsChannels;
  }

  @Override
  public Runnable subscribe(List<byte[]> channels, Subscriber subscriber) {
    TemplateSubscription subscription = new TemplateSubscription(subscriber, loop);
    ClientThreads.post(workers, () -> subscription.listen(source, channels));
    return () -> ClientThreads.post(workers, subscription::end);
  }

  @Override
  public void close() {
    ClientThreads.post(
        loop,
        () -> {
          // Abandoning cuts a connection in use, and a tenant's route may have no other.
          long deadline = System.nanoTime() + CLOSING_NANOS;
          queues.values().forEach(own -> own.forEach(queue -> queue.awaitIdle(deadline)));
          queues.values().forEach(own -> own.forEach(TemplateQueue::abandon));
          workers.shutdown();
        });
    loop.shutdown();
    threads.join();
  }
}
