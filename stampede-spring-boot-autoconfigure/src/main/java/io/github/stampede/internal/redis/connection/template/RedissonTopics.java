package io.github.stampede.internal.redis.connection.template;

import static java.util.Objects.requireNonNull;

import io.github.stampede.internal.redis.connection.ClientThreads;
import io.github.stampede.internal.redis.connection.RedisCommands;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.store.StoreException;
import java.lang.reflect.Method;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.beans.BeanUtils;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * A subscription through Redisson's own topics, whose public methods it calls by reflection. The
 * one that it gives Spring will not do: it reconnects unseen, which would hide lost notices, and
 * when it ends it drops the listeners that others have on its channels ({@code RedissonTest}).
 */
final class RedissonTopics {

  private final Object client;
  private final RedisCommands.Subscriber subscriber;
  private final Executor loop;
  private final List<Runnable> removals = new CopyOnWriteArrayList<>();
  private volatile boolean closed;

  RedissonTopics(Object client, RedisCommands.Subscriber subscriber, Executor loop) {
    this.client = client;
    this.subscriber = subscriber;
    this.loop = loop;
  }

  /** Blocks until Redis has confirmed the channel. */
  void subscribe(byte[] channel) {
    Object topic = topic(Resp.asText(channel));
    Class<?> messages = type("api.listener.MessageListener");
    Class<?> status = type("api.listener.StatusListener");
    addListener(
        topic,
        new Class<?>[] {Class.class, messages},
        byte[].class,
        listener(
            messages,
            call -> {
              byte[] message = (byte[]) call.getArguments()[1];
              ClientThreads.post(loop, () -> subscriber.received(channel, message));
            }));
    // Second, so that it hears only of changes.
    addListener(topic, new Class<?>[] {status}, listener(status, call -> interrupted()));
    ClientThreads.post(loop, () -> subscriber.subscribed(channel));
  }

  /** Does not block. */
  void close() {
    closed = true;
    removals.forEach(Runnable::run);
  }

  private void interrupted() {
    if (closed) {
      close(); // Redisson has put back listeners that were removed while it reconnected.
    } else {
      ClientThreads.post(
          loop, () -> subscriber.lost(new StoreException("the client has reconnected", null)));
    }
  }

  /** A raw topic, as the application's {@code NameMapper} must not rename the channel. */
  private Object topic(String name) {
    Object codec = BeanUtils.instantiateClass(type("client.codec.ByteArrayCodec"));
    Object executor = RedissonSettings.get(client, "getCommandExecutor");
    Method create =
        Stream.of(type("RedissonTopic").getMethods())
            .filter(
                method -> method.getName().equals("createRaw") && method.getParameterCount() == 3)
            .findAny()
            .orElseThrow();
    return call(create, null, codec, executor, create.isVarArgs() ? new String[] {name} : name);
  }

  private void addListener(Object topic, Class<?>[] signature, Object... arguments) {
    Method add = ClassUtils.getMethod(topic.getClass(), "addListener", signature);
    Method remove = ClassUtils.getMethod(topic.getClass(), "removeListenerAsync", Integer[].class);
    Object ids = new Integer[] {(Integer) call(add, topic, arguments)};
    removals.add(() -> call(remove, topic, ids));
  }

  private static Object listener(Class<?> type, Consumer<MethodInvocation> action) {
    MethodInterceptor interceptor =
        call -> {
          if (ReflectionUtils.isToStringMethod(call.getMethod())) {
            return "Stampede's listener";
          }
          action.accept(call);
          return null;
        };
    return new ProxyFactory(type, interceptor).getProxy(type.getClassLoader());
  }

  private Class<?> type(String name) {
    return ClassUtils.resolveClassName("org.redisson." + name, client.getClass().getClassLoader());
  }

  private static Object call(Method method, @Nullable Object target, Object... arguments) {
    return requireNonNull(ReflectionUtils.invokeMethod(method, target, arguments));
  }
}
