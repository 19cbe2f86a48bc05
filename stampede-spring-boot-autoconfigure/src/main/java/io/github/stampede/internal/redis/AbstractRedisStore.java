package io.github.stampede.internal.redis;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.RouteScope;
import io.github.stampede.internal.redis.connection.Dispatcher;
import io.github.stampede.internal.redis.connection.RedisRequest;
import io.github.stampede.internal.redis.connection.route.Routes;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.Router;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/**
 * The connections of a {@link RedisStore}: it opens and closes them, reports their state, and sends
 * each request on its {@linkplain RouteScope route}.
 */
abstract class AbstractRedisStore implements Store {
  final RedisSettings settings;
  final Clock clock;
  final RedisKeyNames names;

  private final RedisConnectionFactory factory;
  private volatile @Nullable Routes running;
  private boolean closed;

  AbstractRedisStore(
      RedisConnectionFactory factory, RedisSettings settings, Clock clock, RedisKeyNames names) {
    this.factory = factory;
    this.settings = settings;
    this.clock = clock;
    this.names = names;
  }

  @Override
  public synchronized void start(Consumer<Notice> listener) {
    if (running == null && !closed) {
      Routes routes = new Routes(factory, names, settings.timeout(), clock, listener);
      routes.byDefault().listen();
      running = routes;
    }
  }

  @Override
  public Optional<Router> router() {
    return Routes.mayRoute(factory) ? Optional.ofNullable(running) : Optional.empty();
  }

  @Override
  public boolean isDown(Key key) {
    Routes now = running;
    return now != null && now.isDown(RouteScope.routeOf(key.cache()), () -> names.of(key).entry());
  }

  @Override
  public boolean isDegraded() {
    Routes now = running;
    return now != null && now.isDegraded();
  }

  @Override
  public long heardAt() {
    Routes now = running;
    return now == null ? clock.nanos() - NEVER_HEARD_AGO : now.byDefault().subscription().heardAt();
  }

  @Override
  public long heardAt(Key key) {
    return RouteScope.routeOf(key.cache()).isEmpty() ? heardAt() : clock.nanos() - NEVER_HEARD_AGO;
  }

  @Override
  public void follow(String cache) {
    Routes now = running;
    if (now != null) {
      now.byDefault().subscription().follow(cache);
    }
  }

  @Override
  public void keepListening(Duration time) {
    Routes now = running;
    if (now != null) {
      now.byDefault().subscription().keepListening(time);
    }
  }

  @Override
  public List<String> problems() {
    Routes now = running;
    return now == null ? List.of() : now.problems();
  }

  @Override
  public void together(Runnable commands) {
    Routes now = running;
    if (now == null) {
      commands.run();
    } else {
      now.byDefault().together(commands);
    }
  }

  @Override
  public Duration timeout() {
    return settings.timeout();
  }

  @Override
  public void close() {
    synchronized (this) {
      if (closed) {
        return;
      }
      closed = true;
    }
    Routes now = running;
    if (now != null) {
      now.close();
    }
  }

  /** Sends what concerns the whole fleet, which lives on the default route. */
  <T extends @Nullable Object> CompletableFuture<T> submit(RedisRequest<T> request) {
    return submit(RouteScope.DEFAULT, request);
  }

  /** Sends a request on the route of a cache or a tag. */
  <T extends @Nullable Object> CompletableFuture<T> submit(String name, RedisRequest<T> request) {
    Dispatcher dispatcher = dispatcherOf(name);
    if (dispatcher != null) {
      return dispatcher.submit(request);
    }
    request.completeExceptionally(notRunning());
    return request;
  }

  /** Takes several steps on the route of a cache or a tag. */
  <T> CompletableFuture<T> onRouteOf(
      String name, Function<Dispatcher, CompletableFuture<T>> steps) {
    Dispatcher dispatcher = dispatcherOf(name);
    return dispatcher == null
        ? CompletableFuture.failedFuture(notRunning())
        : steps.apply(dispatcher);
  }

  /** Takes the steps for each known route, and answers whether any of them answered true. */
  CompletableFuture<Boolean> onEveryRoute(Function<String, CompletableFuture<Boolean>> steps) {
    Routes now = running;
    if (now == null) {
      return CompletableFuture.failedFuture(notRunning());
    }
    return now.known().stream()
        .map(steps)
        .reduce(
            CompletableFuture.completedFuture(false),
            (a, b) -> a.thenCombine(b, Boolean::logicalOr));
  }

  /** The dispatcher for the route of a cache or a tag, unless that route is unknown or gone. */
  @Nullable Dispatcher dispatcherOf(String name) {
    Routes now = running;
    return now == null ? null : now.dispatcher(RouteScope.routeOf(name));
  }

  private static StoreException notRunning() {
    return new StoreException(
        "The store is not running, or the caller's Redis database is unknown", null);
  }
}
