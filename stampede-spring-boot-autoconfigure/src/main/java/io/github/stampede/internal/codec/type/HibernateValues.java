package io.github.stampede.internal.codec.type;

import java.util.Arrays;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeanUtils;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** Takes loaded data out of Hibernate's proxies and collections, and never makes them load. */
public final class HibernateValues {
  private static final String PROXY = "org.hibernate.proxy.HibernateProxy";
  private static final String COLLECTION = "org.hibernate.collection.spi.PersistentCollection";
  private static final String ENHANCED =
      "org.hibernate.engine.spi.PersistentAttributeInterceptable";
  private static final String REMEDY =
      " was never loaded. Fetch it before returning, or return a record without it.";

  private static final String ASSOCIATION_REMEDY =
      " was never loaded. Fetch it before returning, return a record without it, or set unfetched-associations=detach for the cache.";

  private static final Pattern STAND_INS =
      Pattern.compile(
          "org\\.hibernate\\.(collection\\.spi\\.(AbstractPersistentCollection|Persistent[A-Za-z]+)"
              + "|proxy\\.(HibernateProxy|AbstractSerializableProxy|pojo\\.bytebuddy\\.SerializableProxy))");

  private static final ClassValue<Boolean> MANAGED =
      Classes.perClass(type -> hasInterface(type, PROXY) || hasInterface(type, COLLECTION));

  private HibernateValues() {}

  /**
   * Returns the entity behind a proxy, a plain copy of a persistent collection, or else the value.
   */
  public static Object unwrap(Object value) {
    if (!MANAGED.get(value.getClass())) {
      return value;
    }
    boolean proxy = hasInterface(value.getClass(), PROXY);
    if (isUnfetched(value)) {
      throw unfetched(proxy ? value.getClass().getSuperclass() : value.getClass());
    }
    return proxy ? call("unproxy", value) : Containers.plainCopy(value);
  }

  /** Whether a value is a proxy or a persistent collection that was never loaded. */
  public static boolean isUnfetched(@Nullable Object value) {
    return value != null
        && MANAGED.get(value.getClass())
        && !(Boolean) call("isInitialized", value);
  }

  public static EncodingException unfetched(Class<?> type) {
    return EncodingException.of(type, "is lazy and" + ASSOCIATION_REMEDY);
  }

  /** Whether a class is part of the serialized form of an unfetched association. */
  static boolean standsForUnfetched(String className) {
    return STAND_INS.matcher(className).matches();
  }

  /**
   * Copies an unfetched collection without its session, and without its owner, which it refers to.
   */
  public static Object detached(Object collection) {
    Class<?> type = collection.getClass();
    Object copy = BeanUtils.instantiateClass(type);
    Object role = ReflectionUtils.invokeMethod(ClassUtils.getMethod(type, "getRole"), collection);
    ReflectionUtils.invokeMethod(
        ClassUtils.getMethod(type, "setSnapshot", (Class<?>[]) null), copy, null, role, null);
    return copy;
  }

  /** Whether the class was rewritten to load single fields lazily. */
  public static boolean isEnhanced(Class<?> type) {
    return hasInterface(type, ENHANCED);
  }

  public static void requireLoaded(Object entity, String field) {
    if (!(Boolean) call("isInitialized", entity)
        || !(Boolean) call("isPropertyInitialized", entity, field)) {
      throw EncodingException.of(
          entity.getClass(), "has a lazy field '" + field + "' that" + REMEDY);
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
