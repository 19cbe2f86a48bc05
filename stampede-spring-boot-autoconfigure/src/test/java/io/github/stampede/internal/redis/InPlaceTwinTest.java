package io.github.stampede.internal.redis;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.stampede.internal.memory.MemoryServer;
import io.github.stampede.internal.store.EntryStore;
import io.github.stampede.internal.store.LeaseAnswer;
import io.github.stampede.internal.store.LeaseRequest;
import io.github.stampede.internal.store.LoadGrant;
import io.github.stampede.internal.store.Release;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreNode;
import io.github.stampede.internal.store.WaiterHint;
import io.github.stampede.testbed.RedisProcess;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Tag;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** Runs one contract on the real scripts and on the simulation's twin of them. */
class InPlaceTwinTest {
  @Nested
  @Tag("redis")
  class Scripts extends InPlaceContract {
    private static final String NAME = "users::1";

    @AutoClose private final RedisProcess redis = RedisProcess.start();
    private final LettuceConnectionFactory factory =
        new LettuceConnectionFactory(redis.host(), redis.port());
    private final InPlaceEntries entries =
        new InPlaceEntries(
            factory, new RedisSettings("test:", Nodes.PATIENT, StoreNode.MINUTE), System::nanoTime);
    private final Store store = entries.store();

    @BeforeEach
    void connect() {
      factory.start();
      Nodes.awaitHealthy(StoreNode.start(store));
    }

    @AfterEach
    void disconnect() {
      store.close();
      factory.destroy();
    }

    @Override
    EntryStore entries() {
      return entries;
    }

    @Override
    void readWithExpiry() {
      entries.readWithExpiry("users", Duration.ZERO);
    }

    @Override
    LeaseAnswer acquire(LeaseRequest request) {
      return store.acquire(KEY, request).join();
    }

    @Override
    boolean renew(LoadGrant grant) {
      return store.renew(KEY, grant, StoreNode.MINUTE).join();
    }

    @Override
    boolean release(LoadGrant grant) {
      return store.release(KEY, grant, new Release(WaiterHint.LEASE)).join();
    }

    @Override
    boolean evict() {
      return store.evict(KEY).join();
    }

    @Override
    boolean clear() {
      return store.clear(CACHE).join();
    }

    @Override
    String plainGet() {
      return (String) redis.call("GET", NAME);
    }

    @Override
    void plainSet(String value, Duration ttl) {
      redis.call("SET", NAME, value, "PX", Long.toString(ttl.toMillis()));
    }

    @Override
    void plainDelete() {
      redis.call("DEL", NAME);
    }

    /** Redis's clock can't be set. */
    @Override
    void pass(Duration time) {
      long end = System.nanoTime() + time.toNanos();
      StoreNode.eventually("time to pass", () -> System.nanoTime() - end > 0);
    }
  }

  @Nested
  class Twin extends InPlaceContract implements InPlaceServerEntries.Wire {
    private final AtomicLong time = new AtomicLong();
    private final MemoryServer leases =
        new MemoryServer(time::incrementAndGet, StoreNode.MINUTE, notice -> {});
    private final InPlaceServer server = new InPlaceServer(leases, time::incrementAndGet);
    private final InPlaceServerEntries entries =
        new InPlaceServerEntries(server, this, time::incrementAndGet, () -> 0);

    @Override
    public <T> CompletableFuture<T> send(
        String name, Object about, Supplier<T> command, Supplier<T> tooLate) {
      return CompletableFuture.completedFuture(command.get());
    }

    @Override
    EntryStore entries() {
      return entries;
    }

    @Override
    void readWithExpiry() {
      entries.readWithExpiry("users");
    }

    @Override
    LeaseAnswer acquire(LeaseRequest request) {
      return server.acquire(KEY, request);
    }

    @Override
    boolean renew(LoadGrant grant) {
      return server.renew(KEY, grant, StoreNode.MINUTE);
    }

    @Override
    boolean release(LoadGrant grant) {
      return server.release(KEY, grant, new Release(WaiterHint.LEASE));
    }

    @Override
    boolean evict() {
      return server.evict(KEY);
    }

    @Override
    boolean clear() {
      leases.clearLoads(CACHE);
      return server.clearEntries(CACHE);
    }

    @Override
    String plainGet() {
      byte[] value = server.get(KEY);
      return value == null ? null : new String(value, UTF_8);
    }

    @Override
    void plainSet(String value, Duration ttl) {
      server.set(KEY, value.getBytes(UTF_8), ttl);
    }

    @Override
    void plainDelete() {
      server.delete(KEY);
    }

    @Override
    void pass(Duration duration) {
      time.addAndGet(duration.toNanos());
    }
  }
}
