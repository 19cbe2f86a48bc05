package io.github.stampede.internal.spring.cache;

import io.github.stampede.StampedeCacheManager;
import java.util.List;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.aop.scope.ScopedObject;
import org.springframework.cache.CacheManager;
import org.springframework.util.ClassUtils;

/** Which managers may be asked for a cache when no call is under way. */
public final class ManagerLookups {
  private static final List<String> LIBRARIES = List.of("org.springframework.", "org.redisson.");

  private ManagerLookups() {}

  /** A {@code getCache} of the application's own may add a tenant, and make a cache for none. */
  public static boolean needNoCaller(CacheManager manager) {
    String owner =
        ClassUtils.getMethod(
                ClassUtils.getUserClass(AopProxyUtils.ultimateTargetClass(manager)),
                "getCache",
                String.class)
            .getDeclaringClass()
            .getName();
    return manager instanceof StampedeCacheManager
        || (!(manager instanceof ScopedObject) && LIBRARIES.stream().anyMatch(owner::startsWith));
  }
}
