package io.github.stampede.internal.behind;

import io.github.stampede.StampedeRejectedValueException;
import io.github.stampede.StampedeWriteException;
import io.github.stampede.StampedeWriter;
import io.github.stampede.internal.config.InvalidSettingsException;
import io.github.stampede.internal.core.RouteScope;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.EngineEnvironment;
import io.github.stampede.internal.engine.Futures;
import io.github.stampede.internal.manager.ManagedCache;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.github.stampede.internal.redis.RedisStore;
import io.github.stampede.internal.spring.cache.CacheBacklog;
import io.github.stampede.internal.spring.cache.EngineCache;
import io.github.stampede.internal.spring.cache.PendingPuts;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.Loader;
import io.github.stampede.internal.spring.transaction.TransactionScope;
import io.github.stampede.internal.tenant.CallScope;
import io.github.stampede.internal.tenant.Tenants;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.util.Assert;

/**
 * The write-behind of one cache on one node. A put joins the backlog and then evicts its entry. On
 * a Cluster those are in different slots, so the backlog is the truth, and loads look there first.
 */
public final class WriteBehindCache implements CacheBacklog {
  private static final Logger log = LoggerFactory.getLogger(WriteBehindCache.class);
  private static final Duration SHUTDOWN_GRACE = Duration.ofSeconds(5);
  private static final Duration STATUS_INTERVAL = Duration.ofSeconds(1);

  private final String name;
  private final ManagerRuntime manager;
  private final EngineEnvironment environment;
  private final EngineCache cache;
  private final WriteBehindCounts counts = new WriteBehindCounts();
  private final PutCodec<?, ?> codec;
  private final Backlog backlog;
  private final CachedEntries entries;
  private final PendingReads reads;
  private final BatchWriter<?, ?> batches;
  private final MemoryPolicyCheck memoryPolicy;
  private final WriterLoop loop;
  private volatile boolean closing;
  private volatile boolean closed;

  private <K, V> WriteBehindCache(
      StampedeWriter<K, V> writer,
      ManagerRuntime manager,
      ManagedCache managed,
      @Nullable ClassLoader classLoader) {
    WriteBehindSettings settings = WriteBehindSettings.of(managed);
    this.environment = manager.engine().environment();
    this.name = writer.cacheName();
    this.manager = manager;
    this.cache = (EngineCache) managed.cache();
    PutCodec<K, V> typed = new PutCodec<>(writer, manager.codecs(), cache.parts().mapping());
    this.codec = typed;
    this.backlog = new Backlog(manager.store(), settings);
    this.entries = new CachedEntries(cache, codec);
    this.reads = new PendingReads(backlog, codec.values(), environment::execute);
    this.batches = new BatchWriter<>(writer, typed, counts);
    this.memoryPolicy = new MemoryPolicyCheck(name, backlog.partitions());
    List<PartitionWriter> writers =
        backlog.partitions().stream()
            .map(each -> new PartitionWriter(each, batches, entries, settings, environment))
            .toList();
    this.loop = new WriterLoop(backlog, writers, batches, settings, classLoader);
  }

  /**
   * Makes a cache write behind from now on.
   *
   * @param classLoader the context class loader that the writer finds on its thread
   * @throws InvalidSettingsException if puts could be lost, or reach the wrong tenant
   */
  public static WriteBehindCache start(
      StampedeWriter<?, ?> writer,
      ManagerRuntime manager,
      ManagedCache cache,
      @Nullable ClassLoader classLoader) {
    requireTenants(writer, manager.support().tenants());
    WriteBehindCache started = new WriteBehindCache(writer, manager, cache, classLoader);
    started.requireSafeRedis();
    if (!started.cache.writeBehind(started)) {
      throw putTooEarly(writer.cacheName());
    }
    started.loop.start();
    started.watch();
    log.info("Puts to cache '{}' are written behind.", writer.cacheName());
    return started;
  }

  /** What stops an application that has put to a cache before its writer started. */
  public static InvalidSettingsException putTooEarly(String cache) {
    return new InvalidSettingsException(
        "Cache '%s' was given a put before its StampedeWriter was ready, and that put will not be written."
            .formatted(cache),
        "Put once all beans exist, such as in an ApplicationRunner.");
  }

  /** Makes loaders give the puts that other nodes have accepted, with no need of the writer. */
  public static PendingPuts pendingFirst(ManagerRuntime manager, ManagedCache cache) {
    Backlog backlog = new Backlog(manager.store(), WriteBehindSettings.of(cache));
    Executor workers = manager.engine().environment()::execute;
    return new PendingReads(backlog, manager.codecs().untyped(), workers)::before;
  }

  private static void requireTenants(StampedeWriter<?, ?> writer, Tenants tenants) {
    if (tenants.hasComputedPrefix(writer.cacheName())) {
      throw new InvalidSettingsException(
          "Cache '%s' has a StampedeWriter and a computed key prefix, which the writer could not tell apart."
              .formatted(writer.cacheName()),
          "Name tenants with a StampedeTenantResolver bean instead.");
    }
    if (tenants.hasResolver() && !writer.knowsTenants()) {
      throw new InvalidSettingsException(
          "The application has tenants, but the StampedeWriter of cache '%s' would write with none."
              .formatted(writer.cacheName()),
          "Add .inTenant((tenant, write) -> ...), which runs the write as that tenant.");
    }
  }

  /** An application may start while Redis is down. {@link #watch} then checks when it is back. */
  private void requireSafeRedis() {
    if (backlog.refresh().handle((done, failure) -> failure == null).join()) {
      memoryPolicy.run().join();
    }
    Optional<String> danger = memoryPolicy.danger();
    if (danger.isPresent()) {
      throw new InvalidSettingsException(danger.get(), MemoryPolicyCheck.REMEDY);
    }
  }

  /** Not on the writer's thread, so that the gauges go on while a write hangs. */
  @SuppressWarnings("FutureReturnValueIgnored") // Both outcomes are handled.
  private void watch() {
    if (closed) {
      return;
    }
    backlog
        .refreshIfOlderThan(STATUS_INTERVAL)
        .whenComplete(
            (done, failure) -> {
              if (failure == null) {
                memoryPolicy.runIfDue();
              } else {
                memoryPolicy.expire();
              }
              environment.schedule(STATUS_INTERVAL.toNanos(), this::watch);
            });
  }

  @Override
  public CompletableFuture<Boolean> put(
      Caller caller, CallScope scope, TypedKey typedKey, Object key, @Nullable Object value) {
    ReadyPut put = prepare(scope, typedKey, key, value);
    TransactionScope transaction = caller.transaction();
    if (transaction != null && (defer(put, transaction) || transaction.hasFailed())) {
      return CompletableFuture.completedFuture(false);
    }
    CompletableFuture<?> sent = send(put);
    if (!caller.isBlocking()) {
      return sent.handleAsync((done, failure) -> accepted(failure), environment::execute);
    }
    // Even on an event loop, where other puts do not wait: only the reply makes this one safe.
    return CompletableFuture.completedFuture(
        accepted(sent.handle((done, failure) -> failure).join()));
  }

  private static boolean accepted(@Nullable Throwable failure) {
    if (failure != null) {
      // Made anew, so that its stack is the caller's and not an I/O thread's.
      Throwable cause = Futures.unwrap(failure);
      throw new StampedeWriteException(String.valueOf(cause.getMessage()), cause.getCause());
    }
    return true;
  }

  private ReadyPut prepare(CallScope scope, TypedKey typedKey, Object key, @Nullable Object value) {
    refuseOnWritersThread("put to");
    String route = RouteScope.routeOf(typedKey.key().cache());
    if (!route.equals(RouteScope.DEFAULT)) {
      counts.refused().increment();
      throw new StampedeWriteException(
          route.equals(RouteScope.UNKNOWN)
              ? "Cache '%s' refuses a put, as the caller's Redis cannot be reached. Put it again once Redis is back."
                  .formatted(name)
              : "Cache '%s' refuses a put, as the connection factory routes this caller to another Redis database than the writer's. Name tenants with a StampedeTenantResolver instead."
                  .formatted(name),
          null);
    }
    StampedeRejectedValueException rejection = cache.parts().cacheState().rejection(value);
    if (rejection != null) {
      throw rejection;
    }
    return new ReadyPut(
        Backlog.idOf(typedKey.key()),
        codec.encode(scope.tenant(), typedKey, key, value).toBytes(),
        entries.namesOf(scope, key, typedKey.key()));
  }

  /** The eviction makes the transaction read past the cache, and so find its own put. */
  private boolean defer(ReadyPut put, TransactionScope transaction) {
    return transaction.defer(
        manager.engine(),
        later -> {
          later.evict(cache.parts().cacheState(), put.entries().get(0));
          ((TransactionPuts) transaction.actionOf(backlog, () -> new TransactionPuts(this::send)))
              .add(put);
        },
        failure -> {});
  }

  private CompletableFuture<?> send(ReadyPut put) {
    Optional<String> refusal = refusal();
    CompletableFuture<?> added =
        refusal.isPresent()
            ? CompletableFuture.failedFuture(new StampedeWriteException(refusal.get(), null))
            : backlog.put(put.id(), put.bytes());
    return added
        .whenComplete(
            (done, failure) -> (failure == null ? counts.accepted() : counts.refused()).increment())
        .thenCompose(done -> entries.evict(put.entries()));
  }

  /** Why no put is accepted now, if none is. */
  private Optional<String> refusal() {
    return closing
        ? Optional.of(
            "Cache '%s' refuses a put, as the application is shutting down. Make last puts on a ContextClosedEvent, since @PreDestroy is too late."
                .formatted(name))
        : memoryPolicy.danger().map(danger -> danger + ' ' + MemoryPolicyCheck.REMEDY);
  }

  @Override
  public Loader before(Loader origin) {
    return reads.before(origin);
  }

  @Override
  public CompletableFuture<List<Answer>> complete(
      Caller caller, List<TypedKey> typedKeys, List<Answer> answers) {
    return reads.complete(caller, typedKeys, answers);
  }

  @Override
  public long flush(Duration timeout) {
    refuseOnWritersThread("flush");
    try {
      if (new Flush(backlog, loop).await(timeout, () -> !closed)) {
        return backlog.deadLetters();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new StampedeWriteException(
          "The flush of cache '%s' was interrupted. Its puts are kept.".formatted(name), e);
    }
    String cause =
        manager.engine().isDegraded()
            ? "Redis is not answering."
            : batches.problem().orElse("Its puts are kept. Allow more time.");
    throw new StampedeWriteException(
        "Cache '%s' was not flushed within %d ms. %s".formatted(name, timeout.toMillis(), cause),
        null);
  }

  private void refuseOnWritersThread(String action) {
    Assert.state(
        !loop.isCurrentThread(),
        () ->
            "The StampedeWriter of cache '%s' tried to %s that cache. Let it write to the database directly, past any @CachePut."
                .formatted(name, action));
  }

  @Override
  public List<String> problems() {
    List<String> problems = new ArrayList<>();
    memoryPolicy
        .danger()
        .ifPresent(danger -> problems.add(danger + ' ' + MemoryPolicyCheck.REMEDY));
    batches.problem().ifPresent(problems::add);
    long dead = backlog.deadLetters();
    if (dead > 0) {
      problems.add(
          "Cache '%s' has %d dead letter(s). Replay or discard them at the stampede endpoint."
              .formatted(name, dead));
    }
    return problems;
  }

  /** Writes what it can in a few seconds. The rest stays in Redis, for another node. */
  public void close() {
    closing = true;
    try {
      try {
        lastFlush();
      } finally {
        closed = true;
        loop.stop(SHUTDOWN_GRACE);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Gives up as soon as the writer or Redis fails. */
  private void lastFlush() throws InterruptedException {
    long retried = counts.retried().sum();
    BooleanSupplier working =
        () -> counts.retried().sum() == retried && !manager.engine().isDegraded();
    if (!new Flush(backlog, loop).await(SHUTDOWN_GRACE, working)) {
      log.warn(
          "Cache '{}' may have unwritten puts at shutdown. {}",
          name,
          manager.store() instanceof RedisStore
              ? "They stay in Redis until a node with its StampedeWriter runs."
              : "They are lost, since its store is in memory.");
    }
  }

  public String name() {
    return name;
  }

  public ManagerRuntime manager() {
    return manager;
  }

  public WriteBehindCounts counts() {
    return counts;
  }

  /** How many keys the whole fleet has yet to write, as of a second or two ago. */
  public long pending() {
    return backlog.pending();
  }

  /** How long the oldest of them has waited. */
  public Duration age() {
    return backlog.age();
  }

  /** As of a second or two ago. */
  public long deadLetterCount() {
    return backlog.deadLetters();
  }

  public DeadLetters deadLetters() {
    return new DeadLetters(backlog, entries);
  }
}
