package io.github.stampede.proof.fleet;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.redis.InPlaceEntries;
import io.github.stampede.internal.redis.RedisSettings;
import io.github.stampede.internal.redis.RedisStore;
import io.github.stampede.internal.store.EntryStore;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.format.BinaryEntryStore;
import io.github.stampede.internal.system.SystemEnvironment;
import io.github.stampede.proof.history.Event;
import io.github.stampede.proof.workload.Layout;
import io.github.stampede.proof.workload.Leftovers;
import io.github.stampede.proof.workload.WatchedStore;
import io.github.stampede.proof.workload.WorkloadClient;
import io.github.stampede.proof.workload.WorkloadHost;
import io.github.stampede.proof.workload.WorkloadKeys;
import io.github.stampede.proof.workload.WorkloadSettings;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** A node in a JVM of its own, which works until its standard input ends. */
final class FleetNode {

  /** Starts a line of output that gives the live heap in kilobytes and the number of threads. */
  static final String VITALS = "vitals ";

  private static final int CALLERS = 6;
  private static final long BEAT = Duration.ofMillis(100).toNanos();
  private static final long BETWEEN_VITALS = Duration.ofSeconds(30).toNanos();
  private static final long TIME_TO_SETTLE = Duration.ofSeconds(90).toNanos();

  private final WorkloadHost host;
  private final Engine engine;
  private final WorkloadClient client;
  private volatile boolean stopping;

  private FleetNode(WorkloadHost host, Layout layout, String address, int port) {
    WorkloadSettings settings = FleetSettings.of(layout, host.node());
    LettuceConnectionFactory factory = new LettuceConnectionFactory(address, port);
    factory.start();
    SystemEnvironment environment = new SystemEnvironment(FleetNode.class.getClassLoader());
    RedisSettings redis =
        new RedisSettings("proof:", settings.timeout(), settings.policy().loadTimeout());
    Store store;
    EntryStore entries;
    if (layout == Layout.IN_PLACE) {
      InPlaceEntries inPlace = new InPlaceEntries(factory, redis, environment);
      if (settings.policy().local().mode() != Policy.Local.Mode.OFF) {
        WorkloadKeys.CACHES.forEach(cache -> inPlace.readWithExpiry(cache, Duration.ZERO));
      }
      store = inPlace.store();
      entries = inPlace;
    } else {
      store = new RedisStore(factory, redis, environment);
      entries = new BinaryEntryStore(store);
    }
    this.host = host;
    this.engine =
        new Engine(
            WatchedStore.of(Store.class, store, host, FleetSettings.LIMITS),
            WatchedStore.of(EntryStore.class, entries, host, FleetSettings.LIMITS),
            environment,
            settings.fallbackTtl());
    this.client = new WorkloadClient(host, engine, store, settings);
  }

  /** Takes its number, the directory for its journal, its layout, and Redis's host and port. */
  public static void main(String[] arguments) throws IOException, InterruptedException {
    int number = Integer.parseInt(arguments[0]);
    WorkloadHost host =
        new RealHost(number, new EventFile(Path.of(arguments[1]), "node-" + number));
    Thread.setDefaultUncaughtExceptionHandler(
        (thread, thrown) -> host.record(new Event.Anomaly(number, host.now(), thrown.toString())));
    new FleetNode(host, Layout.valueOf(arguments[2]), arguments[3], Integer.parseInt(arguments[4]))
        .run();
    System.exit(0);
  }

  private void run() throws IOException, InterruptedException {
    start(this::watch);
    List<Thread> callers = Stream.generate(() -> start(this::call)).limit(CALLERS).toList();
    reportVitals();
    System.in.readAllBytes();
    stopping = true;
    long deadline = host.now() + TIME_TO_SETTLE;
    while (host.now() < deadline
        && (callers.stream().anyMatch(Thread::isAlive) || !leftovers().isEmpty())) {
      Thread.sleep(50);
    }
    if (host.now() >= deadline) {
      long hanging = callers.stream().filter(Thread::isAlive).count();
      host.record(
          new Event.Anomaly(host.node(), host.now(), hanging + " calls hang; left " + leftovers()));
    }
    reportVitals();
    engine.close(Duration.ZERO);
  }

  /** All callers of all nodes wake on the same beat, so that even a light load races. */
  private void call() {
    while (!stopping) {
      host.sleep(BEAT - Math.floorMod(host.now(), BEAT) + host.random().nextLong(BEAT / 50));
      client.act().join();
    }
  }

  /** A starved process is a paused one, and only the process itself can tell. */
  private void watch() {
    long vitalsAt = host.now();
    for (long last = vitalsAt; ; ) {
      host.sleep(BEAT / 2);
      client.noteReplays();
      if (host.now() - vitalsAt > BETWEEN_VITALS) {
        vitalsAt = host.now();
        reportVitals();
      }
      long now = host.now();
      if (now - last > BEAT) {
        host.record(new Event.Fault(host.node(), last, now));
      }
      last = now;
    }
  }

  private Map<String, Integer> leftovers() {
    return Leftovers.in(engine, client.cacheStates());
  }

  private static void reportVitals() {
    System.gc();
    long heap = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() / 1024;
    System.out.println(VITALS + heap + " " + ManagementFactory.getThreadMXBean().getThreadCount());
  }

  private static Thread start(Runnable work) {
    Thread thread = new Thread(work);
    thread.setDaemon(true);
    thread.start();
    return thread;
  }
}
