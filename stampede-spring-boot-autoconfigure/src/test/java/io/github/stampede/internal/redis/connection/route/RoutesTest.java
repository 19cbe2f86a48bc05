package io.github.stampede.internal.redis.connection.route;

import static io.github.stampede.internal.store.StoreNode.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.RouteScope;
import io.github.stampede.internal.redis.connection.Dispatcher;
import io.github.stampede.internal.redis.connection.ReadRequest;
import io.github.stampede.internal.redis.connection.RedisNames;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.testbed.RedisProcess;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;
import org.springframework.data.redis.connection.jedis.JedisClientConfiguration;
import org.springframework.data.redis.connection.jedis.JedisConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

@Tag("redis")
class RoutesTest {
  private static final ThreadLocal<Integer> DATABASE =
      new InheritableThreadLocal<>() {
        @Override
        protected Integer initialValue() {
          return 0;
        }
      };
  private static final byte[] KEY = Resp.bytes("key");

  @AutoClose private final RedisProcess server = RedisProcess.start("--databases", "300");
  private final AtomicLong skipped = new AtomicLong();
  private final JedisConnectionFactory factory = selectingFactory();
  private final Routes routes = newRoutes();

  @AfterEach
  void close() {
    routes.close();
    factory.destroy();
  }

  @Test
  void onlyAFactoryOfTheApplicationsOwnIsAskedOnEachCall() {
    assertThat(Routes.mayRoute(new LettuceConnectionFactory())).isFalse();
    assertThat(Routes.mayRoute(new JedisConnectionFactory())).isFalse();
    assertThat(Routes.mayRoute(factory)).isTrue();
    assertThat(routeOf(0)).isEqualTo(RouteScope.DEFAULT);
  }

  @Test
  void theDefaultRouteIsNotThatOfTheTenantWhoseThreadStartedIt() {
    server.call("SET", "key", "no tenant's");
    DATABASE.set(1);
    Routes startedByTenant = newRoutes();
    try {
      assertThat(read(startedByTenant.byDefault()).join()).isEqualTo("no tenant's");
    } finally {
      DATABASE.remove();
      startedByTenant.close();
    }
  }

  @Test
  void anIdleRouteStopsAndStartsAgainWithoutACaller() {
    server.call("EVAL", "redis.call('SELECT', 1) return redis.call('SET', 'key', 'one')", "0");
    String route = routeOf(1);
    Dispatcher first = routes.dispatcher(route);
    assertThat(read(first)).succeedsWithin(Duration.ofMinutes(1)).isEqualTo("one");

    pass(Routes.IDLE);

    assertThat(read(first)).isCompletedExceptionally();
    assertThat(read(routes.dispatcher(route)).join()).isEqualTo("one");
  }

  @Test
  void aDatabaseBeyondTheLimitIsUnknownUntilAnotherIsIdle() {
    assertThat(IntStream.rangeClosed(1, Routes.MOST).mapToObj(this::routeOf))
        .doesNotHaveDuplicates()
        .doesNotContain(RouteScope.UNKNOWN);
    assertThat(routeOf(Routes.MOST + 1)).isEqualTo(RouteScope.UNKNOWN);
    assertThat(routeOf(0)).isEqualTo(RouteScope.DEFAULT);

    pass(Routes.IDLE);

    assertThat(routeOf(Routes.MOST + 1)).isIn(routes.known());
    assertThat(routes.known()).hasSize(Routes.MOST + 1);
  }

  @Test
  void aRestartedServerGetsANewRouteAndStaysTheDefault() {
    String before = routeOf(1);
    read(routes.dispatcher(before)).join();

    server.kill();
    server.restart();

    eventually("a new route", () -> !List.of(before, RouteScope.UNKNOWN).contains(routeOf(1)));
    eventually(
        "the old route to go",
        () -> {
          pass(Routes.REPLACED);
          return !routes.known().contains(before);
        });
    assertThat(routeOf(0)).isEqualTo(RouteScope.DEFAULT);
    assertThat(read(routes.dispatcher(routeOf(1))).join()).isEmpty();
  }

  @Test
  void aRouteThatWasIdleWhenItsServerRestartedIsForgottenToo() {
    String before = routeOf(1);
    pass(Routes.IDLE);
    server.kill();
    server.restart();
    eventually("a new route", () -> !List.of(before, RouteScope.UNKNOWN).contains(routeOf(1)));

    pass(Routes.REPLACED);

    assertThat(routes.known()).doesNotContain(before);
  }

  private Routes newRoutes() {
    return new Routes(
        factory,
        new Names(),
        Duration.ofSeconds(30),
        () -> System.nanoTime() + skipped.get(),
        notice -> {});
  }

  private String routeOf(int database) {
    DATABASE.set(database);
    try {
      return routes.current();
    } finally {
      DATABASE.remove();
    }
  }

  private void pass(Duration time) {
    skipped.addAndGet(time.toNanos());
    routes.sweep();
  }

  private static CompletableFuture<String> read(Dispatcher dispatcher) {
    return dispatcher.submit(
        new ReadRequest<>(KEY, (bytes, clock) -> bytes == null ? "" : Resp.asText(bytes)));
  }

  private JedisConnectionFactory selectingFactory() {
    JedisConnectionFactory selecting =
        new JedisConnectionFactory(
            new RedisStandaloneConfiguration(server.host(), server.port()),
            JedisClientConfiguration.builder().usePooling().build()) {
          @Override
          public RedisConnection getConnection() {
            RedisConnection connection = super.getConnection();
            try {
              connection.select(DATABASE.get());
              return connection;
            } catch (RuntimeException e) {
              connection.close();
              throw e;
            }
          }
        };
    selecting.afterPropertiesSet();
    return selecting;
  }

  private static final class Names implements RedisNames {
    @Override
    public byte[] probe(int number) {
      return Resp.bytes("probe" + number);
    }

    @Override
    public byte[] channel(int database) {
      return Resp.bytes("notices" + database);
    }

    @Override
    public String escape(String cache) {
      return cache;
    }

    @Override
    public Optional<Notice> parse(byte[] message) {
      return Optional.empty();
    }
  }
}
