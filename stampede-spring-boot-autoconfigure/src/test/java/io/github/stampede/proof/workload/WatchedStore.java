package io.github.stampede.proof.workload;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.store.StoredValue;
import io.github.stampede.proof.history.Event;
import io.github.stampede.proof.history.Limits;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.concurrent.CompletableFuture;

/** Adds to the history what callers cannot see: when values were sent, and when Redis was amiss. */
public final class WatchedStore implements InvocationHandler {

  private final Object store;
  private final WorkloadHost host;
  private final Limits limits;

  private WatchedStore(Object store, WorkloadHost host, Limits limits) {
    this.store = store;
    this.host = host;
    this.limits = limits;
  }

  public static <T> T of(Class<T> type, T store, WorkloadHost host, Limits limits) {
    return type.cast(
        Proxy.newProxyInstance(
            type.getClassLoader(), new Class<?>[] {type}, new WatchedStore(store, host, limits)));
  }

  @Override
  public Object invoke(Object proxy, Method method, Object[] arguments) throws Exception {
    long start = host.now();
    Object result = method.invoke(store, arguments);
    if (method.getName().equals("isDown") && result.equals(true)) {
      host.record(new Event.Fault(host.node(), start, host.now()));
    }
    if (!(result instanceof CompletableFuture<?> reply)) {
      return result;
    }
    return reply.whenComplete(
        (value, failure) -> {
          long end = host.now();
          if (failure != null || end - start > limits.roundTrips() / 4) {
            host.record(new Event.Fault(host.node(), start, end));
          }
          if (method.getName().equals("fill")) {
            host.record(
                new Event.Sent(
                    ((StoredValue) arguments[2]).payload().duplicate().getLong(),
                    WorkloadKeys.name((Key) arguments[0]),
                    failure == null ? end : end + limits.lateness()));
          }
        });
  }
}
