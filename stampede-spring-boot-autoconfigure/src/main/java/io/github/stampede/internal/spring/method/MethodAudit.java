package io.github.stampede.internal.spring.method;

import io.github.stampede.internal.audit.AuditedEntry;
import io.github.stampede.internal.audit.Auditor;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.Origin;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.spring.cache.CacheParts;
import io.github.stampede.internal.spring.cache.CacheReader;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.Loader;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;
import org.springframework.util.ObjectUtils;

/** Hands a method's sampled hits to their cache's {@link Auditor}, if it can be run again. */
final class MethodAudit {
  private static final Set<String> OF_ONE_CALL =
      Set.of(
          "jakarta.servlet.ServletRequest",
          "jakarta.servlet.ServletResponse",
          "jakarta.servlet.http.HttpSession",
          "org.reactivestreams.Publisher",
          "org.springframework.web.context.request.WebRequest",
          "org.springframework.web.multipart.MultipartFile",
          "org.springframework.web.server.ServerWebExchange");

  private final CachedMethod method;
  private final String name;

  /** One key of a call: its names in the engine and in the application, and its answer. */
  record Read(TypedKey typedKey, Object key, Answer answer) {}

  MethodAudit(CachedMethod method) {
    this.method = method;
    this.name = method.withParameters();
  }

  /** The method's calls do not go through the engine. */
  void leftToSpring(Auditor auditor) {
    auditor.skip(
        name,
        "this kind of cache is audited only for a method that returns one value directly, without sync. Use Stampede's manager or a RedisCache.");
  }

  /**
   * Never throws, and never waits.
   *
   * @param loader gives what calls the method in the background
   */
  void sample(
      Caller caller,
      MethodInvocation invocation,
      CacheReader reader,
      List<Read> reads,
      Function<BackgroundCalls, Loader> loader) {
    Auditor auditor = reader.cache().parts().auditor();
    try {
      List<AuditedEntry> picked = new ArrayList<>(0);
      for (Read read : reads) {
        if (picked.size() < Auditor.MOST_KEYS && auditor.picks(read.typedKey(), read.answer())) {
          picked.add(reader.cache().audited(reader, read.typedKey(), read.key(), read.answer()));
        }
      }
      if (picked.isEmpty() || auditor.isSkipping(name)) {
        return;
      }
      String obstacle = obstacle(invocation, reader, picked.get(0).typedKey());
      if (obstacle == null) {
        start(caller, reader, picked, loader);
      } else {
        auditor.skip(name, obstacle);
      }
    } catch (RuntimeException e) {
      auditor.skip(name, "preparing its audit threw " + e.getClass().getName() + ".");
    }
  }

  private void start(
      Caller caller,
      CacheReader reader,
      List<AuditedEntry> picked,
      Function<BackgroundCalls, Loader> loader) {
    CacheParts parts = reader.cache().parts();
    BackgroundCalls calls =
        new BackgroundCalls(method, reason -> cannotDetach(parts.auditor(), reason));
    Loader latest = reader.pendingFirst(loader.apply(calls));
    Loader judged =
        (inAudit, typedKeys) ->
            latest
                .load(inAudit, typedKeys)
                .thenApply(all -> all.stream().map(MethodAudit::unlessAbsent).toList());
    Request request =
        caller.request(
            parts.engine(),
            parts.cacheState(),
            reader.policy(),
            Request.Kind.GET,
            judged.orInBackground(judged));
    Origin detached = Objects.requireNonNull(request.origin()).detach();
    if (detached == null) {
      parts.auditor().skip(name, "a TaskDecorator bean threw. Let it work on every thread.");
    } else {
      parts.auditor().start(name, request.auditing(detached), picked);
    }
  }

  private void cannotDetach(Auditor auditor, String reason) {
    auditor.skip(
        name,
        "it cannot run in the background, as %s. Carry the state over in a TaskDecorator bean."
            .formatted(reason));
  }

  /** Most uses of {@code unless} keep "no such row" out, and a deleted row's entry is stale. */
  private static Loaded unlessAbsent(Loaded loaded) {
    return ObjectUtils.isEmpty(loaded.value()) ? new Loaded.Value(loaded.value()) : loaded;
  }

  /** Why the method must not be run again, with the remedy; or null if it may. */
  private @Nullable String obstacle(
      MethodInvocation invocation, CacheReader reader, TypedKey typedKey) {
    Policy.Refresh refresh = reader.policy().refresh();
    if (refresh == Policy.Refresh.CALLER) {
      return "refresh=caller keeps it on its caller's thread. Remove that setting, or set audit=0.";
    }
    if (refresh != Policy.Refresh.BACKGROUND
        && method.application().routesByThread()
        && !(reader.cache().parts().manager().tenants().hasResolver()
            && TenantScope.tenantOf(typedKey.key().cache()) != null)) {
      return "the application picks its database or tenant by the thread. Carry that over in a TaskDecorator bean, and set refresh=background.";
    }
    if (method.returned().toClass() == void.class) {
      return "it returns nothing, so it is called for its effect. Set audit=0 for its cache.";
    }
    Object[] arguments = invocation.getArguments();
    int own = arguments.length - (CachedMethod.runsAsCoroutine(invocation.getMethod()) ? 1 : 0);
    for (int i = 0; i < own; i++) {
      if (isOfOneCall(arguments[i])) {
        return "its argument %d is a stream, a request or a callback, which is its caller's to use. Pass plain values."
            .formatted(i + 1);
      }
    }
    return null;
  }

  private static boolean isOfOneCall(@Nullable Object argument) {
    return argument != null
        && (argument instanceof AutoCloseable
            || argument instanceof Iterator<?>
            || argument.getClass().isSynthetic()
            || ClassUtils.getAllInterfacesAsSet(argument).stream()
                .anyMatch(MethodAudit::servesOneCall));
  }

  private static boolean servesOneCall(Class<?> type) {
    return OF_ONE_CALL.contains(type.getName())
        || List.of(type.getInterfaces()).stream().anyMatch(MethodAudit::servesOneCall);
  }
}
