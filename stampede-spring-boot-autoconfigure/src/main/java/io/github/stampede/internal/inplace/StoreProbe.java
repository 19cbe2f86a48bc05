package io.github.stampede.internal.inplace;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.engine.EngineEnvironment;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.github.stampede.internal.spring.caller.EventLoops;
import io.github.stampede.internal.store.LeaseRequest;
import io.github.stampede.internal.store.StoreException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/**
 * Finds out whether Stampede's scripts and keys are allowed on the application's Redis. If they are
 * not, a cache that works today must be left to work as it does.
 */
final class StoreProbe {
  private static final Logger log = LoggerFactory.getLogger(StoreProbe.class);
  private static final Duration PAUSE = Duration.ofSeconds(2);
  private static final Duration LONGEST_FIRST_WAIT = Duration.ofSeconds(5);

  private final ManagerRuntime manager;
  private final AtomicBoolean started = new AtomicBoolean();
  private final CompletableFuture<Boolean> first = new CompletableFuture<>();
  private volatile boolean works;

  /** The manager is given a refusal while the store fails and the application's commands do not. */
  StoreProbe(ManagerRuntime manager) {
    this.manager = manager;
  }

  /**
   * The first call starts asking, which goes on until the store has worked once. Each call waits
   * for the first result, so that no early eviction goes to a store that will refuse it.
   */
  void startAndAwait(RedisConnectionFactory factory, Supplier<Key> probeKey) {
    if (!started.get()) {
      Key key = probeKey.get(); // If this fails, the next cache starts the probe.
      if (started.compareAndSet(false, true)) {
        manager.engine().environment().execute(() -> probe(factory, key));
      }
    }
    if (!EventLoops.isCurrentThread()) {
      first.completeOnTimeout(false, LONGEST_FIRST_WAIT.toMillis(), TimeUnit.MILLISECONDS).join();
    }
  }

  boolean works() {
    return works;
  }

  private void probe(RedisConnectionFactory factory, Key key) {
    boolean wasRefused = !manager.refusal().isEmpty();
    StoreException failure = tryStore(key);
    // Redis may have come up between the two, so the store gets a second chance.
    if (failure != null
        && applicationGetsThrough(factory, key)
        && (failure = tryStore(key)) != null
        && !manager.isClosed()) {
      if (!wasRefused) {
        log.warn(
            "The caches of '{}' work as they would without Stampede, since its commands fail while the application's succeed. Allow scripts and the keys under stampede.key-prefix, or list the manager in stampede.in-place.exclude. {}",
            manager.name(),
            failure.getMessage());
      }
      manager.setRefusal("Stampede cannot use its Redis: " + failure.getMessage());
    }
    if (failure == null) {
      if (wasRefused) {
        log.info(
            "Stampede can now use the Redis of '{}', and protects its caches.", manager.name());
      }
      works = true;
      manager.setRefusal("");
    } else if (!manager.isClosed()) {
      EngineEnvironment environment = manager.engine().environment();
      environment.schedule(PAUSE.toNanos(), () -> environment.execute(() -> probe(factory, key)));
    }
    first.complete(true);
  }

  private @Nullable StoreException tryStore(Key key) {
    long token = manager.engine().environment().token();
    LeaseRequest fence =
        new LeaseRequest(token, Duration.ofMillis(1), LeaseRequest.Kind.FENCE, null);
    Throwable failure =
        manager.store().acquire(key, fence).handle((answer, thrown) -> thrown).join();
    return failure == null ? null : StoreException.from(failure);
  }

  private boolean applicationGetsThrough(RedisConnectionFactory factory, Key key) {
    try (RedisConnection connection = factory.getConnection()) {
      connection.stringCommands().get(key.text().getBytes(UTF_8));
      return true;
    } catch (RuntimeException e) {
      log.debug("The application's own connection for '{}' fails too", manager.name(), e);
      // An ACL may forbid this key, and then Redis has answered.
      return String.valueOf(NestedExceptionUtils.getMostSpecificCause(e).getMessage())
          .contains("NOPERM");
    }
  }
}
