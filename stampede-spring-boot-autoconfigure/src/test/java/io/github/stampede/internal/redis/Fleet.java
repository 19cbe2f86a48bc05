package io.github.stampede.internal.redis;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.CacheDefinition;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.internal.store.format.BinaryEntryStore;
import io.github.stampede.internal.system.SystemEnvironment;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.springframework.context.Lifecycle;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/** Real engines over a table of version numbers, and traffic that checks what they return. */
final class Fleet implements AutoCloseable {
  static final int KEYS = 30;

  private final SystemEnvironment environment = new SystemEnvironment(Fleet.class.getClassLoader());
  private final List<Member> members = new ArrayList<>();
  private final AtomicLongArray rows = new AtomicLongArray(KEYS);

  /** For each key, the version that no later read may be older than. */
  private final AtomicLongArray floors = new AtomicLongArray(KEYS);

  private final AtomicLong rounds = new AtomicLong();
  private final AtomicLong loads = new AtomicLong();
  private final Queue<Object> faults = new ConcurrentLinkedQueue<>();
  private final List<Thread> callers = new ArrayList<>();
  private volatile Runnable duringLoad = () -> {};
  private volatile boolean stopped;

  private record Member(Engine engine, CacheState cacheState, Store store) {}

  /** Whether an acknowledged eviction must hold. A failover may lose one. */
  enum Expect {
    NO_STALE_READ,
    NO_ERROR
  }

  Fleet(Nodes nodes, int size, Supplier<RedisConnectionFactory> factories, Duration timeout) {
    for (int i = 0; i < size; i++) {
      RedisConnectionFactory factory = factories.get();
      ((Lifecycle) factory).start();
      Store store = nodes.store(factory, timeout, StoreNode.MINUTE);
      Engine engine =
          new Engine(store, new BinaryEntryStore(store), environment, Duration.ofSeconds(5));
      members.add(
          new Member(
              engine,
              engine.cacheState(new CacheDefinition("rows", Policy.builder().build())),
              store));
    }
    awaitHealthy();
  }

  static Key key(int row) {
    return new Key("rows", Integer.toString(row));
  }

  long loads() {
    return loads.get();
  }

  void duringLoad(Runnable action) {
    duringLoad = action;
  }

  int waiters() {
    return members.stream().mapToInt(member -> member.engine().waiters(member.cacheState())).sum();
  }

  boolean isDegraded() {
    return members.stream().anyMatch(member -> member.store().isDegraded());
  }

  void awaitHealthy() {
    long now = System.nanoTime();
    StoreNode.eventually(
        "every node on Redis",
        () ->
            members.stream()
                .allMatch(
                    member ->
                        !member.store().isDegraded()
                            && member.store().heardAt() - now > 0
                            && member.engine().backlog() == 0));
  }

  long read(int node, int row) {
    Member member = members.get(node % members.size());
    Request request =
        Request.get(
            member.cacheState(),
            (typedKeys, loadStack) -> {
              loads.incrementAndGet();
              long version = rows.get(row);
              duringLoad.run();
              return CompletableFuture.completedFuture(List.of(new Loaded.Value(version)));
            });
    return (Long) member.engine().get(request, new TypedKey(key(row), VERSIONS)).value();
  }

  /** Changes a row and evicts it, and says whether Redis acknowledged that. */
  boolean update(int node, int row) {
    Member member = members.get(node % members.size());
    long version = rows.incrementAndGet(row);
    boolean acknowledged =
        member.engine().writes().evict(member.cacheState(), key(row)).join().storeFailure() == null;
    if (acknowledged) {
      floors.accumulateAndGet(row, version, Math::max);
    }
    return acknowledged;
  }

  /** Starts two callers on each node, which read, and now and then update. */
  void startTraffic(Expect expect) {
    for (int i = 0; i < 2 * members.size(); i++) {
      int node = i;
      Thread caller = new Thread(() -> call(node, expect), "caller-" + i);
      caller.setUncaughtExceptionHandler((thread, error) -> faults.add(error));
      callers.add(caller);
      caller.start();
    }
    awaitTraffic();
  }

  void awaitTraffic() {
    long before = rounds.get();
    StoreNode.eventually("traffic", () -> rounds.get() >= before + 200 || !faults.isEmpty());
  }

  /**
   * Ends the traffic, and shows that none of it went wrong and that the fleet shares loads again.
   */
  void verify() {
    awaitHealthy();
    awaitTraffic();
    stopTraffic();
    assertThat(faults).isEmpty();
    awaitHealthy();
    for (int row = 0; row < KEYS; row++) {
      assertThat(update(row, row)).isTrue();
      long before = loads.get();
      for (int node = 0; node < members.size(); node++) {
        assertThat(read(node, row)).isEqualTo(rows.get(row));
      }
      assertThat(loads.get() - before).isOne();
    }
  }

  private void call(int node, Expect expect) {
    Random random = new Random(node);
    while (!stopped) {
      int row = random.nextInt(KEYS);
      if (random.nextInt(5) == 0) {
        update(node, row);
      }
      long floor = floors.get(row);
      long version = read(node, row);
      if (version < floor && expect == Expect.NO_STALE_READ) {
        faults.add("row " + row + " read as " + version + " after " + floor + " was acknowledged");
      }
      rounds.incrementAndGet();
      // Paces the traffic, which would otherwise starve the servers beside it.
      LockSupport.parkNanos(2_000_000);
    }
  }

  private void stopTraffic() {
    stopped = true;
    StoreNode.eventually("callers to end", () -> callers.stream().noneMatch(Thread::isAlive));
  }

  @Override
  public void close() {
    stopTraffic();
    members.forEach(member -> member.engine().close(Duration.ZERO));
    environment.close();
  }

  private static final Codec VERSIONS =
      new Codec() {
        @Override
        public int shape() {
          return 1;
        }

        @Override
        public Encoded encode(Object value) {
          return new Encoded(ByteBuffer.allocate(Long.BYTES).putLong((Long) value).array(), true);
        }

        @Override
        public Decoded decode(byte[] bytes, int offset, int length) {
          return new Decoded(ByteBuffer.wrap(bytes, offset, length).getLong(), true);
        }
      };
}
