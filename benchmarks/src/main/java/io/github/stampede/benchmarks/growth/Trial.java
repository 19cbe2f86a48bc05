package io.github.stampede.benchmarks.growth;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import io.github.stampede.StampedeCache;
import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedeCacheManagerBuilder;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.TcpProxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.slf4j.LoggerFactory;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** One case at one size, in a JVM of its own: its Redis, its nodes and what is counted. */
public final class Trial {
  static final List<String> HEADINGS =
      List.of("Stored", "Loads", "Commands", "Errors", "Heap, MB", "Seconds");

  static final String CACHE = "growth";

  final RedisProcess redis;

  /** The network between every node and Redis. */
  final TcpProxy link;

  /** Keys that the origin was asked for. */
  final AtomicLong loads = new AtomicLong();

  /** Calls that failed or gave a wrong value, and Stampede's warnings, such as of an outage. */
  final AtomicLong errors = new AtomicLong();

  private final HeapWatch heap = new HeapWatch();
  private final List<String> counts = new ArrayList<>();
  private String stored = "";

  /** What is measured. */
  interface Task {
    void run() throws Exception;
  }

  private Trial(RedisProcess redis, TcpProxy link) {
    this.redis = redis;
    this.link = link;
    ((Logger) LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME)).setLevel(Level.INFO);
    AppenderBase<ILoggingEvent> warnings =
        new AppenderBase<>() {
          @Override
          protected void append(ILoggingEvent event) {
            if (event.getLevel().isGreaterOrEqual(Level.WARN)) {
              errors.incrementAndGet();
            }
          }
        };
    warnings.start();
    ((Logger) LoggerFactory.getLogger("io.github.stampede")).addAppender(warnings);
  }

  /** Takes the case's name, the size, and the file for the counts. */
  public static void main(String[] arguments) {
    int status = 0;
    try (RedisProcess redis = RedisProcess.start();
        TcpProxy link = TcpProxy.start(redis)) {
      Trial trial = new Trial(redis, link);
      Growth.cases().stream()
          .filter(each -> each.name().equals(arguments[0]))
          .findAny()
          .orElseThrow()
          .work()
          .run(trial, Integer.parseInt(arguments[1]));
      trial.counts.add(0, trial.stored);
      Files.write(Path.of(arguments[2]), trial.counts);
    } catch (Exception e) {
      LoggerFactory.getLogger(Trial.class).error("The case failed", e);
      status = 1;
    }
    System.exit(status);
  }

  /** The cache of a new node with the default settings. */
  StampedeCache cache() {
    return node(builder -> {}).getCache(CACHE);
  }

  /** A new node that has connected, and has loaded one key of another cache. */
  StampedeCacheManager node(Consumer<StampedeCacheManagerBuilder> settings) {
    return node(link, settings);
  }

  /** The same on another network. */
  StampedeCacheManager node(TcpProxy via, Consumer<StampedeCacheManagerBuilder> settings) {
    LettuceConnectionFactory factory = new LettuceConnectionFactory(via.host(), via.port());
    factory.start();
    StampedeCacheManagerBuilder builder =
        StampedeCacheManager.builder()
            .connectionFactory(() -> factory)
            .defaults(policy -> policy.ttl(Duration.ofHours(1)));
    settings.accept(builder);
    StampedeCacheManager manager = builder.build();
    manager.getCache("warm-up").get(System.nanoTime(), String.class, () -> "value");
    return manager;
  }

  /** Runs the task, and keeps what was counted meanwhile. A case calls this once. */
  void measure(Task task) throws Exception {
    loads.set(0);
    errors.set(0);
    long commands = redis.totalCommands();
    long start = System.nanoTime();
    task.run();
    double seconds = (System.nanoTime() - start) / 1e9;
    counts.add(number(loads.get()));
    counts.add(number(redis.totalCommands() - commands));
    counts.add(number(errors.get()));
    counts.add(number(heap.megabytes()));
    counts.add(String.format(Locale.ROOT, "%.2f", seconds));
  }

  /** Reports this many entries as stored. */
  void stored(long entries) {
    stored = number(entries);
  }

  /** Reports how many of the ids from zero a new node finds, on a link at full speed. */
  void countStored(int ids, Class<?> type) {
    for (TcpProxy.Direction direction : TcpProxy.Direction.values()) {
      link.throttle(direction, 0);
    }
    StampedeCache cache = cache();
    // Few values may be large, and many would take long one at a time.
    int step = Math.max(1, ids / 1000);
    long found = 0;
    for (int from = 0; from < ids; from += step) {
      List<Integer> batch = IntStream.range(from, Math.min(ids, from + step)).boxed().toList();
      found += cache.getAll(batch, type, missing -> Map.of()).size();
    }
    stored(found);
  }

  /** Reads one id through the cache, and counts its load or its wrong value. */
  <V> void get(StampedeCache cache, int id, Class<V> type, IntFunction<V> origin) {
    V value =
        cache.get(
            id,
            type,
            () -> {
              loads.incrementAndGet();
              return origin.apply(id);
            });
    if (!Objects.deepEquals(value, origin.apply(id))) {
      errors.incrementAndGet();
    }
  }

  /** As {@link #get}, for a range of ids in one batch. */
  <V> void getAll(StampedeCache cache, int from, int to, Class<V> type, IntFunction<V> origin) {
    List<Integer> ids = IntStream.range(from, to).boxed().toList();
    Map<Integer, V> values = cache.getAll(ids, type, missing -> load(missing, origin));
    errors.addAndGet(ids.stream().filter(id -> !origin.apply(id).equals(values.get(id))).count());
  }

  /** Starts so many callers at one moment, and waits for them all. */
  void atOnce(ExecutorService threads, int callers, IntConsumer caller)
      throws InterruptedException {
    CountDownLatch ready = new CountDownLatch(callers);
    for (int i = 0; i < callers; i++) {
      int number = i;
      threads.execute(
          () -> {
            try {
              ready.countDown();
              ready.await();
              caller.accept(number);
            } catch (InterruptedException | RuntimeException e) {
              LoggerFactory.getLogger(Trial.class).info("A call failed", e);
              errors.incrementAndGet();
            }
          });
    }
    threads.shutdown();
    threads.awaitTermination(1, TimeUnit.HOURS);
  }

  private <V> Map<Integer, V> load(Set<Integer> ids, IntFunction<V> origin) {
    loads.addAndGet(ids.size());
    Map<Integer, V> values = new HashMap<>();
    ids.forEach(id -> values.put(id, origin.apply(id)));
    return values;
  }

  private static String number(long value) {
    return String.format(Locale.ROOT, "%,d", value);
  }
}
