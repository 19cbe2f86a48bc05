package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.reflect.AccessibleObject;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.aopalliance.intercept.MethodInvocation;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.context.annotation.Bean;
import reactor.core.publisher.Mono;

/**
 * A client that calls Spring's {@link CacheInterceptor} bean itself, as Feign's do, inside a proxy.
 */
@Tag("redis")
class AdviceTwiceTest {
  private static final Database database = new Database();
  private static Node node;

  @BeforeAll
  static void start() {
    node = Node.running(Beans.class).sharing(database).start();
  }

  @AfterAll
  static void stop() {
    node.close();
  }

  static Stream<BiFunction<RemoteApi, String, Product>> calls() {
    return Stream.of(RemoteApi::find, (client, id) -> client.findLater(id).block(Eventually.LIMIT));
  }

  @ParameterizedTest
  @MethodSource("calls")
  void anEvictionDuringALoadWins(BiFunction<RemoteApi, String, Product> call) {
    evictDuringALoad(node.bean(RemoteApi.class), call);
  }

  @ParameterizedTest
  @MethodSource("calls")
  void itWinsWithTheInterceptorOnTheOutsideToo(BiFunction<RemoteApi, String, Product> call) {
    ProxyFactory outer = new ProxyFactory(RemoteApi.class, node.bean(CacheInterceptor.class));
    outer.setTarget(node.bean(RemoteApi.class));
    evictDuringALoad((RemoteApi) outer.getProxy(), call);
  }

  private static void evictDuringALoad(
      RemoteApi client, BiFunction<RemoteApi, String, Product> call) {
    Row row = database.newRow();
    Runnable release = row.hold();
    CompletableFuture<Product> slow = Eventually.elsewhere(() -> call.apply(client, row.id));
    Eventually.holds(() -> row.loads() == 1);
    client.changed(row.id);
    release.run();
    assertThat(Eventually.result(slow)).isEqualTo(row.version(1));

    assertThat(node.cache("client").get(row.id)).isNull();
    assertThat(call.apply(client, row.id)).isEqualTo(call.apply(client, row.id));
    assertThat(row.loads()).isEqualTo(2);
  }

  interface RemoteApi {
    @Cacheable("client")
    Product find(String id);

    @Cacheable("client")
    Mono<Product> findLater(String id);

    @CacheEvict("client")
    void changed(String id);
  }

  @EnableCaching
  static class Beans {
    @Bean
    RemoteApi client(CacheInterceptor interceptor) {
      InvocationHandler handler =
          (proxy, method, arguments) ->
              method.getDeclaringClass() == Object.class
                  ? method.invoke(this, arguments)
                  : interceptor.invoke(new RemoteCall(method, arguments));
      return (RemoteApi)
          Proxy.newProxyInstance(
              RemoteApi.class.getClassLoader(), new Class<?>[] {RemoteApi.class}, handler);
    }
  }

  /** An invocation that is not one of Spring's. */
  private record RemoteCall(Method method, Object[] arguments) implements MethodInvocation {
    @Override
    public Object proceed() {
      String id = (String) arguments[0];
      return switch (method.getName()) {
        case "find" -> database.load(id);
        case "findLater" -> Mono.fromFuture(() -> database.loadLater(id));
        default -> null;
      };
    }

    @Override
    public Method getMethod() {
      return method;
    }

    @Override
    public Object[] getArguments() {
      return arguments;
    }

    @Override
    public Object getThis() {
      return database;
    }

    @Override
    public AccessibleObject getStaticPart() {
      return method;
    }
  }
}
