package io.github.stampede.internal.inplace;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.engine.EngineEnvironment;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.github.stampede.internal.spring.caller.EventLoops;
import io.github.stampede.internal.store.LeaseRequest;
import io.github.stampede.internal.store.StoreException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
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

  private enum Verdict {
    UNKNOWN,
    WORKS,
    REFUSED
  }

  private final ManagerRuntime manager;
  private final RedisConnectionFactory factory;
  private final Key key;
  private final CompletableFuture<Boolean> first = new CompletableFuture<>();
  private volatile Verdict verdict = Verdict.UNKNOWN;
  private volatile String refusal = "";

  /** Starts asking, and goes on until the store has worked once. */
  StoreProbe(ManagerRuntime manager, RedisConnectionFactory factory, Key key) {
    this.manager = manager;
    this.factory = factory;
    this.key = key;
    manager.engine().environment().execute(this::probe);
  }

  /** Waits for the first result, so that no early eviction goes to a store that will refuse it. */
  void awaitFirst() {
    if (!EventLoops.isCurrentThread()) {
      first.completeOnTimeout(false, LONGEST_FIRST_WAIT.toMillis(), TimeUnit.MILLISECONDS).join();
    }
  }

  boolean works() {
    return verdict == Verdict.WORKS;
  }

  /** Whether the store fails although the application's own connection works. */
  boolean isRefused() {
    return verdict == Verdict.REFUSED;
  }

  String refusal() {
    return refusal;
  }

  private void probe() {
    StoreException failure = tryStore();
    // Redis may have come up between the two, so the store gets a second chance.
    if (failure != null
        && applicationGetsThrough()
        && (failure = tryStore()) != null
        && !manager.isClosed()) {
      refusal = "Stampede cannot use its Redis: " + failure.getMessage();
      if (verdict != Verdict.REFUSED) {
        log.warn(
            "The caches of '{}' work as they would without Stampede, since its commands fail while the application's succeed. Allow scripts and the keys under stampede.key-prefix, or list the manager in stampede.in-place.exclude. {}",
            manager.name(),
            failure.getMessage());
      }
      verdict = Verdict.REFUSED;
    }
    if (failure == null) {
      if (verdict == Verdict.REFUSED) {
        log.info(
            "Stampede can now use the Redis of '{}', and protects its caches.", manager.name());
      }
      verdict = Verdict.WORKS;
    } else if (!manager.isClosed()) {
      EngineEnvironment environment = manager.engine().environment();
      environment.schedule(PAUSE.toNanos(), () -> environment.execute(this::probe));
    }
    first.complete(true);
  }

  private @Nullable StoreException tryStore() {
    LeaseRequest fence =
        new LeaseRequest(
            manager.engine().environment().token(),
            Duration.ofMillis(1),
            LeaseRequest.Kind.FENCE,
            null);
    return manager
        .store()
        .acquire(key, fence)
        .handle((answer, failure) -> Optional.ofNullable(failure))
        .join()
        .map(StoreException::from)
        .orElse(null);
  }

  private boolean applicationGetsThrough() {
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
