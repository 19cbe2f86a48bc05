package io.github.stampede.internal.codec;

import java.util.Arrays;
import java.util.Objects;
import java.util.stream.Stream;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** Takes loaded data out of Hibernate's proxies and collections, and never makes them load. */
final class HibernateValues {
  private static final String PROXY = "org.hibernate.proxy.HibernateProxy";
  private static final String COLLECTION = "org.hibernate.collection.spi.PersistentCollection";
  private static final String ENHANCED =
      "org.hibernate.engine.spi.PersistentAttributeInterceptable";
  private static final String REMEDY =
      " was never loaded. Fetch it before returning, or return a record without it.";

  private static final ClassValue<Boolean> MANAGED =
      new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
          return hasInterface(type, PROXY) || hasInterface(type, COLLECTION);
        }
      };

  private HibernateValues() {}

  /**
   * Returns the entity behind a proxy, a plain copy of a persistent collection, or else the value.
   */
  static Object unwrap(Object value) {
    if (!MANAGED.get(value.getClass())) {
      return value;
    }
    boolean proxy = hasInterface(value.getClass(), PROXY);
    if (!(Boolean) call("isInitialized", value)) {
      throw Refusal.of(
          proxy ? value.getClass().getSuperclass() : value.getClass(), "is lazy and" + REMEDY);
    }
    return proxy ? call("unproxy", value) : Forms.plainCopy(value);
  }

  /** Whether the class was rewritten to load single fields lazily. */
  static boolean isEnhanced(Class<?> type) {
    return hasInterface(type, ENHANCED);
  }

  static void requireLoaded(Object entity, String field) {
    if (!(Boolean) call("isInitialized", entity)
        || !(Boolean) call("isPropertyInitialized", entity, field)) {
      throw Refusal.of(entity.getClass(), "has a lazy field '" + field + "' that" + REMEDY);
    }
  }

  private static boolean hasInterface(Class<?> type, String name) {
    return type.getName().equals(name)
        || Stream.of(type.getInterfaces()).anyMatch(parent -> hasInterface(parent, name))
        || (type.getSuperclass() != null && hasInterface(type.getSuperclass(), name));
  }

  /** Hibernate is no dependency, so its static methods are found beside the value. */
  private static Object call(String method, Object... arguments) {
    Class<?> hibernate =
        ClassUtils.resolveClassName(
            "org.hibernate.Hibernate", arguments[0].getClass().getClassLoader());
    Class<?>[] parameters =
        Arrays.copyOf(new Class<?>[] {Object.class, String.class}, arguments.length);
    return Objects.requireNonNull(
        ReflectionUtils.invokeMethod(
            ClassUtils.getMethod(hibernate, method, parameters), null, arguments));
  }
}
