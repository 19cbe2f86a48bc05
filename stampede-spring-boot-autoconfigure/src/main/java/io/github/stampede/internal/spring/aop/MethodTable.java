package io.github.stampede.internal.spring.aop;

import java.lang.reflect.Method;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;

/** What has been worked out about each method of each class. Reading it allocates nothing. */
final class MethodTable<T> {
  private final Map<Class<?>, Map<Method, T>> classes = new ConcurrentHashMap<>();

  /** Works the value out under no lock, since that may create beans which call cached methods. */
  T get(Method method, Class<?> targetClass, BiFunction<Method, Class<?>, T> analysis) {
    Map<Method, T> methods = classes.get(targetClass);
    T known = methods == null ? null : methods.get(method);
    if (known != null) {
      return known;
    }
    T made = analysis.apply(method, targetClass);
    T first =
        classes
            .computeIfAbsent(targetClass, type -> new ConcurrentHashMap<>())
            .putIfAbsent(method, made);
    return first != null ? first : made;
  }
}
