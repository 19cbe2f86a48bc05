package io.github.stampede.internal.redis.connection.route;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.RouteScope;
import io.github.stampede.internal.redis.connection.ClientThreads;
import io.github.stampede.internal.redis.connection.Dispatcher;
import io.github.stampede.internal.redis.connection.ErrorReply;
import io.github.stampede.internal.redis.connection.RedisCommands;
import io.github.stampede.internal.redis.connection.RedisNames;
import io.github.stampede.internal.redis.connection.lettuce.LettuceCommands;
import io.github.stampede.internal.redis.connection.lettuce.LettuceSettings;
import io.github.stampede.internal.redis.connection.template.FactoryConnections;
import io.github.stampede.internal.redis.connection.template.NativeConnections;
import io.github.stampede.internal.redis.connection.template.TemplateCommands;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.Router;
import io.github.stampede.internal.tenant.TenantlessThread;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.Lifecycle;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Tells which route a caller is on, and gives each route's dispatcher. An ordinary connection
 * factory has only the default route. One that picks a database or a server by the thread's tenant
 * has another for each database that callers turn out to use.
 */
public final class Routes implements Router {
  static final int MOST = 256;
  static final Duration IDLE = Duration.ofMinutes(5);

  /** How long a route with no connection is kept if another may be its successor, and if not. */
  static final Duration REPLACED = Duration.ofSeconds(10);

  private static final Duration LOST = Duration.ofHours(1);
  private static final Logger log = LoggerFactory.getLogger(Routes.class);

  private final RedisConnectionFactory factory;
  private final Clock clock;
  private final BiFunction<RedisCommands, BooleanSupplier, Dispatcher> opener;
  private final @Nullable FactoryConnections tenantless;
  private final Dispatcher byDefault;
  private final RedisTargets targets = new RedisTargets();
  private final Set<String> defaultTargets = ConcurrentHashMap.newKeySet();
  private final Map<String, Route> routes = new ConcurrentHashMap<>();
  private final Set<String> told = ConcurrentHashMap.newKeySet();
  private final Lock changes = new ReentrantLock();
  private final ClientThreads threads = new ClientThreads();
  private final ScheduledExecutorService sweeper =
      new ScheduledThreadPoolExecutor(1, threads.factory("routes"));
  private volatile boolean closed;

  /** Starts connecting the default route in the background. */
  public Routes(
      RedisConnectionFactory factory,
      RedisNames names,
      Duration timeout,
      Clock clock,
      Consumer<Notice> listener) {
    this.factory = factory;
    this.clock = clock;
    opener =
        (commands, wanted) -> new Dispatcher(commands, names, timeout, clock, wanted, listener);
    FactoryConnections source = mayRoute(factory) ? new FactoryConnections(factory) : null;
    tenantless = source;
    BooleanSupplier running =
        () -> !(factory instanceof Lifecycle lifecycle) || lifecycle.isRunning();
    if (source == null) {
      byDefault = opener.apply(commandsFor(factory, timeout), running);
    } else {
      byDefault =
          opener.apply(
              new TemplateCommands(source), () -> running.getAsBoolean() && !source.isRefused());
      sweeper.scheduleWithFixedDelay(this::sweep, 5, 5, TimeUnit.SECONDS);
    }
  }

  /** The commands that suit the application's client. */
  private static RedisCommands commandsFor(RedisConnectionFactory factory, Duration timeout) {
    boolean hasLettuce =
        ClassUtils.isPresent("io.lettuce.core.RedisClient", Routes.class.getClassLoader());
    return hasLettuce && LettuceSettings.canCopy(factory)
        ? new LettuceCommands(new LettuceSettings(factory, timeout))
        : new TemplateCommands(new FactoryConnections(factory));
  }

  /** Whether the application's own code has a say in which connection a thread gets. */
  public static boolean mayRoute(RedisConnectionFactory factory) {
    return Stream.of("getConnection", "getDatabase", "getSharedConnection", "fetchJedisConnector")
        .map(name -> ReflectionUtils.findMethod(factory.getClass(), name))
        .filter(Objects::nonNull)
        .map(Method::getDeclaringClass)
        .anyMatch(
            owner ->
                owner.getName().contains(ClassUtils.CGLIB_CLASS_SEPARATOR)
                    || !(owner.getName().startsWith("org.springframework.data.redis.")
                        || owner.getName().startsWith("org.redisson.")));
  }

  @Override
  public String current() {
    if (tenantless == null || closed) {
      return tenantless == null ? RouteScope.DEFAULT : RouteScope.UNKNOWN;
    }
    try {
      RedisTarget target = visit();
      if (!isKnown(target)) {
        add(target);
        target = visit();
      }
      if (defaultTargets.contains(target.name())) {
        return RouteScope.DEFAULT;
      }
      return routes.containsKey(target.name()) ? target.name() : RouteScope.UNKNOWN;
    } catch (RuntimeException e) {
      warnOnce(
          "A caller's Redis database could not be identified: {}. Such calls run uncached. If Redis is up, the connection factory must give this thread a connection whose user may run INFO and CLIENT INFO.",
          ErrorReply.reasonOf(e));
      return RouteScope.UNKNOWN;
    }
  }

  @Override
  public List<String> known() {
    return Stream.concat(
            hasDefault() ? Stream.of(RouteScope.DEFAULT) : Stream.empty(), routes.keySet().stream())
        .toList();
  }

  /** The dispatcher of the default route, which alone can subscribe. */
  public Dispatcher byDefault() {
    return byDefault;
  }

  /** A route's dispatcher. Null for the unknown route, and for one that is gone. */
  public @Nullable Dispatcher dispatcher(String route) {
    if (route.isEmpty()) {
      return hasDefault() ? byDefault : null;
    }
    Route known = routes.get(route);
    return known == null ? null : known.dispatcher();
  }

  /** Whether a route has an open breaker, and the key that is then asked for lies behind it. */
  public boolean isDown(String route, Supplier<byte[]> key) {
    Dispatcher running = route.isEmpty() ? dispatcher(route) : runningOn(route);
    return running != null && running.isDegraded() && running.isDown(key.get());
  }

  private @Nullable Dispatcher runningOn(String route) {
    Route known = routes.get(route);
    return known == null ? null : known.running();
  }

  public boolean isDegraded() {
    return (hasDefault() && byDefault.isDegraded())
        || routes.values().stream()
            .map(Route::running)
            .anyMatch(running -> running != null && running.isDegraded());
  }

  public List<String> problems() {
    return Stream.concat(
            hasDefault() ? Stream.of(byDefault) : Stream.empty(),
            routes.values().stream().map(Route::running).filter(Objects::nonNull))
        .flatMap(running -> running.problems().stream())
        .distinct()
        .toList();
  }

  public void close() {
    closed = true;
    sweeper.shutdownNow();
    byDefault.close();
    changes.lock();
    try {
      // They stay listed, so that a late eviction fails and is not taken for done.
      routes.values().forEach(Route::close);
      routes.values().forEach(route -> route.connections().close());
    } finally {
      changes.unlock();
    }
    threads.join();
  }

  /** A factory may serve tenants only. */
  private boolean hasDefault() {
    return tenantless == null || !tenantless.isRefused() || routes.isEmpty();
  }

  private boolean isKnown(RedisTarget target) {
    return defaultTargets.contains(target.name()) || routes.containsKey(target.name());
  }

  /** Borrows this thread's connection, and leaves it with its route if that needs one. */
  private RedisTarget visit() {
    RedisConnection connection = factory.getConnection();
    boolean lent = false;
    try {
      RedisTarget target = targets.of(connection);
      Route route = routes.get(target.name());
      lent = route != null && route.called(connection, target);
      return target;
    } finally {
      if (!lent) {
        NativeConnections.release(connection);
      }
    }
  }

  /** The caller holds no connection meanwhile, since the question may need the pool's last one. */
  private void add(RedisTarget target) {
    changes.lock();
    try {
      if (closed || isKnown(target)) {
        return;
      }
      if (isTenantless(target)) {
        defaultTargets.add(target.name());
      } else if (routes.size() >= MOST && !makeRoom()) {
        warnOnce(
            "More than {} Redis databases are in use at once. Calls for the others run uncached, and their evictions are lost.",
            MOST);
      } else if (!Thread.currentThread().isInterrupted()) {
        LentConnections connections = connectionsFor(target);
        routes.put(
            target.name(),
            new Route(
                target,
                connections,
                () -> opener.apply(new TemplateCommands(connections.sourceOf(target)), () -> true),
                clock));
        if (told.add("routing")) {
          log.info(
              "The connection factory picks a Redis database for each caller. The local tier serves only the database of threads with no tenant.");
        }
      }
    } finally {
      changes.unlock();
    }
  }

  /** Whether a thread with no tenant reaches this database too. */
  private boolean isTenantless(RedisTarget target) {
    return TenantlessThread.ask(this::visit)
        .filter(own -> own.name().equals(target.name()))
        .isPresent();
  }

  private LentConnections connectionsFor(RedisTarget target) {
    return routes.values().stream()
        .filter(
            route ->
                target.selectable()
                    && route.target().selectable()
                    && route.target().server().equals(target.server()))
        .map(Route::connections)
        .findAny()
        .orElseGet(() -> new LentConnections(target.selectable()));
  }

  private boolean makeRoom() {
    Optional<Route> idle =
        routes.values().stream()
            .filter(route -> route.running() == null && route.hasHadNoCallerFor(IDLE))
            .findAny();
    idle.ifPresent(this::remove);
    return idle.isPresent();
  }

  /** Stops the dispatchers of idle routes, and forgets the routes whose server is gone. */
  void sweep() {
    for (Route route : routes.values()) {
      route.stopIfUnusedFor(IDLE);
      boolean replaced =
          route.hasHadNoCallerFor(REPLACED)
              && routes.values().stream().anyMatch(route::mayHaveBecome);
      // A stopped dispatcher would never find out that its connection is dead.
      if (route.connections().isEmpty()
          ? replaced || route.hasHadNoCallerFor(LOST)
          : replaced && route.running() == null && route.hasHadNoCallerFor(IDLE)) {
        remove(route);
      }
    }
  }

  private void remove(Route route) {
    changes.lock();
    try {
      routes.remove(route.target().name(), route);
      route.close();
      if (routes.values().stream()
          .noneMatch(other -> other.connections().equals(route.connections()))) {
        route.connections().close();
      }
    } finally {
      changes.unlock();
    }
  }

  private void warnOnce(String message, Object detail) {
    if (told.add(message)) {
      log.warn(message, detail);
    }
  }
}
