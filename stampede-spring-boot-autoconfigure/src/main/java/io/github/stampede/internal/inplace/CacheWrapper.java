package io.github.stampede.internal.inplace;

import io.github.stampede.internal.spring.cache.ProtectedCache;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.aop.support.AopUtils;
import org.springframework.cache.Cache;
import org.springframework.cglib.core.SpringNamingPolicy;
import org.springframework.cglib.proxy.Callback;
import org.springframework.cglib.proxy.Enhancer;
import org.springframework.cglib.proxy.Factory;
import org.springframework.cglib.proxy.MethodInterceptor;
import org.springframework.cglib.proxy.MethodProxy;
import org.springframework.data.redis.cache.RedisCache;
import org.springframework.objenesis.SpringObjenesis;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * A cache with its protection. Applications and Boot's meters cast a cache to its class, so they
 * get a subclass, whose reads and writes are the protected ones. A {@code ProxyFactory} would add
 * an invocation object to each hit.
 */
final class CacheWrapper implements MethodInterceptor {
  private static final Logger log = LoggerFactory.getLogger(CacheWrapper.class);
  private static final SpringObjenesis OBJENESIS = new SpringObjenesis();
  private static final Map<String, List<Method>> READS_AND_WRITES =
      Stream.of(Cache.class.getMethods())
          .filter(method -> !Set.of("getName", "getNativeCache").contains(method.getName()))
          .collect(Collectors.groupingBy(Method::getName));

  private final Cache target;
  private final ProtectedCache protection;
  private final InPlaceManager manager;
  private volatile @Nullable Cache proxy;

  CacheWrapper(Cache target, ProtectedCache protection, InPlaceManager manager) {
    this.target = target;
    this.protection = protection;
    this.manager = manager;
  }

  Cache forAnnotations() {
    return manager.stepsAside() ? target : protection;
  }

  Cache forApplication() {
    Cache known = proxy;
    if (known == null) {
      known = subclass();
      proxy = known;
    }
    return known;
  }

  @Override
  public @Nullable Object intercept(
      Object self, Method method, Object[] arguments, MethodProxy inherited) throws Throwable {
    if (method.getDeclaringClass() == ProtectedCache.Holder.class) {
      return manager.stepsAside() ? null : protection;
    }
    if (ReflectionUtils.isEqualsMethod(method) && arguments[0] == self) {
      return true;
    }
    if (method.getName().equals("finalize") && arguments.length == 0) {
      return null;
    }
    if (target instanceof RedisCache redis && isClearByPattern(method) && !manager.stepsAside()) {
      manager.clearSome(protection, () -> redis.clear((String) arguments[0]));
      return null;
    }
    Method ofCache = readOrWrite(method);
    // A null key breaks Cache's contract, yet a RedisCache takes it.
    return ofCache == null || (arguments.length > 0 && arguments[0] == null)
        ? AopUtils.invokeJoinpointUsingReflection(target, method, arguments)
        : AopUtils.invokeJoinpointUsingReflection(forAnnotations(), ofCache, arguments);
  }

  private static boolean isClearByPattern(Method method) {
    return method.getName().equals("clear")
        && Arrays.equals(method.getParameterTypes(), new Class<?>[] {String.class});
  }

  private static @Nullable Method readOrWrite(Method method) {
    for (Method candidate : READS_AND_WRITES.getOrDefault(method.getName(), List.of())) {
      if (Arrays.equals(candidate.getParameterTypes(), method.getParameterTypes())) {
        return candidate;
      }
    }
    return null;
  }

  /** The cache itself if its class allows no subclass. Annotations are protected all the same. */
  private Cache subclass() {
    Class<?> type = target.getClass();
    if (Modifier.isFinal(type.getModifiers())
        || type.getName().contains(ClassUtils.CGLIB_CLASS_SEPARATOR)
        || Stream.of(type.getMethods())
            .anyMatch(
                method -> Modifier.isFinal(method.getModifiers()) && readOrWrite(method) != null)) {
      return target;
    }
    try {
      Enhancer enhancer = new Enhancer();
      enhancer.setSuperclass(type);
      enhancer.setInterfaces(new Class<?>[] {ProtectedCache.Holder.class});
      enhancer.setNamingPolicy(SpringNamingPolicy.INSTANCE);
      enhancer.setCallbackType(MethodInterceptor.class);
      Factory instance = (Factory) OBJENESIS.newInstance((Class<?>) enhancer.createClass(), true);
      PrivateFields.copy(target, instance);
      instance.setCallbacks(new Callback[] {this});
      return (Cache) instance;
    } catch (RuntimeException e) {
      log.debug("{} allows no subclass", type, e);
      return target;
    }
  }
}
