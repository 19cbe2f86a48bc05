package io.github.stampede.internal.spring.caller;

import io.github.stampede.internal.dependency.DependencyTracker;
import io.github.stampede.internal.store.StoreException;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.SimpleCacheErrorHandler;
import org.springframework.dao.DataAccessException;
import org.springframework.data.redis.RedisConnectionFailureException;

/** What calls need from the application's beans. Each part is looked up when first used. */
public final class ApplicationBeans {
  private final Supplier<Optional<CacheErrorHandler>> errorHandler;
  private final Supplier<ThreadContexts> contexts;
  private final Supplier<Boolean> routesByThread;
  private final Supplier<Optional<DependencyTracker>> tracker;

  public ApplicationBeans(BeanFactory beans) {
    this.errorHandler = once(() -> ownErrorHandler(beans));
    this.contexts = once(() -> new ThreadContexts(beans));
    this.routesByThread = once(() -> TenantRouting.isUsedIn(beans));
    this.tracker = once(() -> beans.getBeanProvider(DependencyTracker.class).stream().findFirst());
  }

  /**
   * Tells the application's own error handler, if it has one, in an exception that Spring Data
   * Redis would throw. What the handler throws is passed on.
   */
  public void report(StoreException failure, BiConsumer<CacheErrorHandler, RuntimeException> call) {
    errorHandler.get().ifPresent(handler -> call.accept(handler, translated(failure)));
  }

  /**
   * Leaves a failure to the application's own error handler. Without one it is thrown, as in
   * Spring.
   */
  public void reportOrThrow(
      RuntimeException failure, BiConsumer<CacheErrorHandler, RuntimeException> call) {
    call.accept(errorHandler.get().orElseThrow(() -> failure), failure);
  }

  /** Whether the data that a load sees may depend on state that only its caller's thread has. */
  public boolean routesByThread() {
    return routesByThread.get();
  }

  /** What watches the application's databases, if anything does. */
  public Optional<DependencyTracker> tracker() {
    return tracker.get();
  }

  boolean hasUncommittedWrites() {
    return tracker().filter(DependencyTracker::hasUncommittedWrites).isPresent();
  }

  /** Captures this thread's state, and gives what runs a task on any thread in that state. */
  public Executor contextExecutor() {
    return captureContext()::run;
  }

  CarriedContext captureContext() {
    return contexts.get().capture();
  }

  /** The exception that Spring Data Redis would throw. */
  public static DataAccessException translated(StoreException failure) {
    for (Throwable cause = failure.getCause(); cause != null; cause = cause.getCause()) {
      if (cause instanceof DataAccessException springs) {
        return springs;
      }
    }
    return new RedisConnectionFailureException(String.valueOf(failure.getMessage()), failure);
  }

  private static Optional<CacheErrorHandler> ownErrorHandler(BeanFactory beans) {
    return Stream.concat(
            beans.getBeanProvider(CacheAspectSupport.class).stream()
                .map(CacheAspectSupport::getErrorHandler),
            Stream.ofNullable(beans.getBeanProvider(CacheErrorHandler.class).getIfUnique()))
        .filter(handler -> handler.getClass() != SimpleCacheErrorHandler.class)
        .findFirst();
  }

  /** Takes no lock, as looking up a bean may wait for a thread that is itself calling a cache. */
  private static <T> Supplier<T> once(Supplier<T> lookup) {
    AtomicReference<T> known = new AtomicReference<>();
    return () -> {
      T value = known.get();
      if (value == null) {
        value = lookup.get();
        known.set(value);
      }
      return value;
    };
  }
}
