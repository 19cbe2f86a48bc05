package io.github.stampede.internal.codec.type;

import java.lang.reflect.Proxy;
import java.util.function.Function;
import org.springframework.util.ClassUtils;

/** Small questions about classes. */
public final class Classes {
  private Classes() {}

  /** Whether a class is a lambda or a proxy, whose name differs on each JVM. */
  public static boolean isGenerated(Class<?> type) {
    return type.isHidden()
        || Proxy.isProxyClass(type)
        || type.getName().contains(ClassUtils.CGLIB_CLASS_SEPARATOR);
  }

  /** The class of an array's innermost elements, or else the class itself. */
  public static Class<?> elementClass(Class<?> type) {
    return type.isArray() ? elementClass(type.getComponentType()) : type;
  }

  /** Remembers an answer for each class, without keeping the class loaded. */
  public static <T> ClassValue<T> perClass(Function<Class<?>, T> compute) {
    return new ClassValue<>() {
      @Override
      protected T computeValue(Class<?> type) {
        return compute.apply(type);
      }
    };
  }
}
