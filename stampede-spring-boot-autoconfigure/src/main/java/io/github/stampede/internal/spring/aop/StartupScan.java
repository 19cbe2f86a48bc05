package io.github.stampede.internal.spring.aop;

import io.github.stampede.internal.spring.method.CachedMethod;
import io.github.stampede.internal.spring.method.InterceptionContext;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.FactoryBean;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** Works out every annotated method at start-up, which makes its caches and finds its faults. */
record StartupScan(
    ConfigurableListableBeanFactory beans,
    InterceptionContext interception,
    SpringAdvisorAdapter springs)
    implements SmartInitializingSingleton {
  @Override
  public void afterSingletonsInstantiated() {
    List<MethodAdvice> ours =
        List.of(new EvictAdvice(interception), new CacheableAdvice(interception));
    Set<Class<?>> seen = new HashSet<>();
    for (String name : beans.getBeanNamesForType(Object.class, true, false)) {
      Object bean = beans.containsSingleton(name) ? beans.getSingleton(name) : null;
      Class<?> type =
          bean == null || bean instanceof FactoryBean<?>
              ? beans.getType(name, false)
              : AopProxyUtils.ultimateTargetClass(bean);
      if (type == null) {
        continue;
      }
      for (Class<?> scanned :
          Proxy.isProxyClass(type)
              ? List.of(type.getInterfaces())
              : List.<Class<?>>of(ClassUtils.getUserClass(type))) {
        if (isApplications(scanned) && seen.add(scanned)) {
          for (Method method : methodsOf(scanned)) {
            checkReach(method, bean);
            ours.forEach(advice -> analyse(advice, method, scanned));
            springs.adapted().forEach(advice -> analyse(advice, method, scanned));
          }
        }
      }
    }
    interception.start();
  }

  private void analyse(MethodAdvice advice, Method method, Class<?> type) {
    if (advice.matches(method, type)) {
      advice.analyse(CachedMethod.of(method, type, type, interception));
    }
  }

  private static void checkReach(Method method, @Nullable Object bean) {
    int modifiers = method.getModifiers();
    boolean byInterface = AopUtils.isJdkDynamicProxy(bean);
    int barring =
        modifiers & (Modifier.PRIVATE | Modifier.STATIC | (byInterface ? 0 : Modifier.FINAL));
    if (barring != 0 && Annotations.isOn(method)) {
      throw OwnAdvice.fault(
          ClassUtils.getQualifiedMethodName(method),
          "A proxy cannot intercept a %s method. Remove that modifier, and call it from another bean."
              .formatted(Modifier.toString(barring)),
          null);
    }
  }

  private static boolean isApplications(Class<?> type) {
    return Annotations.mayBeOn(type) && !type.getName().startsWith("org.springframework.");
  }

  private static List<Method> methodsOf(Class<?> type) {
    try {
      return List.of(
          ReflectionUtils.getUniqueDeclaredMethods(type, ReflectionUtils.USER_DECLARED_METHODS));
    } catch (IllegalStateException missingClass) {
      return List.of(); // No proxy can be made of it either.
    }
  }
}
