package io.github.stampede.jdbc.internal.capture;

import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.sql.Wrapper;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/** Stands in for one of a driver's or a pool's objects, with all of its public interfaces. */
abstract class JdbcProxy<T> implements InvocationHandler {
  /** Kept, since a proxy is made for every statement. */
  private static final ClassValue<Constructor<?>> CONSTRUCTORS =
      new ClassValue<>() {
        @Override
        protected Constructor<?> computeValue(Class<?> type) {
          Class<?>[] all =
              ClassUtils.getAllInterfacesForClassAsSet(type).stream()
                  .flatMap(JdbcProxy::implementable)
                  .distinct()
                  .toArray(Class<?>[]::new);
          Object sample =
              Proxy.newProxyInstance(type.getClassLoader(), all, (proxy, method, args) -> null);
          return sample.getClass().getConstructors()[0];
        }
      };

  final T target;

  /** What the application holds. */
  final T proxy;

  @SuppressWarnings("unchecked")
  JdbcProxy(T target) {
    this.target = target;
    try {
      this.proxy = (T) CONSTRUCTORS.get(target.getClass()).newInstance(this);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("Cannot make a proxy of " + target.getClass(), e);
    }
  }

  private static Stream<Class<?>> implementable(Class<?> type) {
    return Modifier.isPublic(type.getModifiers())
            && !type.isSealed()
            && type.getModule().isExported(type.getPackageName())
        ? Stream.of(type)
        : Stream.of(type.getInterfaces()).flatMap(JdbcProxy::implementable);
  }

  /** The handler behind an object, if it is one of these proxies. */
  static @Nullable JdbcProxy<?> behind(@Nullable Object object) {
    return object instanceof Proxy
            && Proxy.getInvocationHandler(object) instanceof JdbcProxy<?> ours
        ? ours
        : null;
  }

  @Override
  public final @Nullable Object invoke(Object self, Method method, Object[] arguments)
      throws Throwable {
    if (method.getDeclaringClass() == Object.class) {
      return switch (method.getName()) {
        case "equals" -> equals(behind(arguments[0]));
        case "hashCode" -> System.identityHashCode(self);
        default -> target.toString();
      };
    }
    if (method.getDeclaringClass() == Wrapper.class && arguments[0] instanceof Class<?> wanted) {
      return method.getName().equals("unwrap")
          ? unwrap(wanted, method, arguments)
          : wanted.isInstance(this) || wanted.isInstance(self) ? true : proceed(method, arguments);
    }
    return handle(method, arguments);
  }

  abstract @Nullable Object handle(Method method, Object[] arguments) throws Throwable;

  /** The application has been given the driver's own object. */
  void unwrapped(Class<?> type) {}

  final @Nullable Object proceed(Method method, Object[] arguments) throws Throwable {
    try {
      return method.invoke(target, arguments);
    } catch (InvocationTargetException e) {
      throw e.getTargetException();
    }
  }

  private @Nullable Object unwrap(Class<?> wanted, Method method, Object[] arguments)
      throws Throwable {
    if (wanted.isInstance(proxy) && wanted.getPackageName().equals("java.sql")) {
      return proxy;
    }
    if (wanted.isInstance(this)) {
      return this;
    }
    Object own = proceed(method, arguments);
    unwrapped(wanted);
    return own;
  }
}
