package io.github.stampede.internal.spring.method;

import io.github.stampede.internal.spring.caller.ApplicationBeans;
import io.github.stampede.internal.spring.caller.Coroutines;
import io.github.stampede.internal.spring.caller.ReturnAdapter;
import io.github.stampede.internal.spring.expression.MethodExpression;
import io.github.stampede.internal.spring.expression.Root;
import io.github.stampede.internal.spring.expression.Signature;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.ProxyMethodInvocation;
import org.springframework.aop.interceptor.ExposeInvocationInterceptor;
import org.springframework.cache.Cache;
import org.springframework.core.KotlinDetector;
import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.core.ResolvableType;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/**
 * An annotated method.
 *
 * @param returned its return type, with the generics that its class fills in; for a suspending
 *     function, the publisher that stands for it
 * @param interception what the method takes from its application context
 */
public record CachedMethod(
    Signature signature,
    ResolvableType returned,
    ReturnAdapter returnAdapter,
    InterceptionContext interception) {
  private static final boolean COROUTINES_PRESENT =
      ClassUtils.isPresent(
          "kotlinx.coroutines.reactor.MonoKt", CachedMethod.class.getClassLoader());

  /**
   * Describes a method.
   *
   * @param beanClass the class of the object that is called, which may itself be a proxy
   */
  public static CachedMethod of(
      Method method, Class<?> beanClass, Class<?> targetClass, InterceptionContext interception) {
    Signature signature = Signature.of(method, targetClass);
    ResolvableType returned = ResolvableType.forMethodReturnType(signature.specific(), targetClass);
    if (Proxy.isProxyClass(beanClass) && method.getDeclaringClass().isInterface()) {
      // Only the proxy of a repository knows which entity its shared implementation serves.
      ResolvableType declared = ResolvableType.forMethodReturnType(method, beanClass);
      returned = declared.hasUnresolvableGenerics() ? returned : declared;
    }
    if (runsAsCoroutine(method)) {
      returned = Coroutines.publisherOf(returned);
    }
    return new CachedMethod(
        signature, returned, ReturnAdapter.of(returned.toClass()), interception);
  }

  /** Whether it is a suspending function that Spring's proxy turns into a publisher. */
  public static boolean runsAsCoroutine(Method method) {
    return COROUTINES_PRESENT && KotlinDetector.isSuspendingFunction(method);
  }

  ApplicationBeans application() {
    return interception.application();
  }

  /** Null for an expression that was left out. */
  public @Nullable MethodExpression parseIfAny(@Nullable String text) {
    return StringUtils.hasText(text) ? interception.parse(text, signature) : null;
  }

  public ResolvableType valueType() {
    ResolvableType type = returnAdapter.valueType(returned);
    return type.resolve() == null || type.toClass() == void.class
        ? ResolvableType.forClass(Object.class)
        : type;
  }

  /** Whether it returns a publisher of many items, which arrive here as a list. */
  boolean emitsItems() {
    ReactiveAdapter adapter =
        ReactiveAdapterRegistry.getSharedInstance().getAdapter(returned.toClass());
    return adapter != null && adapter.isMultiValue();
  }

  /** Whether it can have no null result. */
  boolean returnsPrimitive() {
    return returned.toClass().isPrimitive() && returned.toClass() != void.class;
  }

  /** Whether it delivers its value later, in a way that no {@link ReturnAdapter} covers. */
  public boolean hasUnknownStyle() {
    return (!COROUTINES_PRESENT && KotlinDetector.isSuspendingFunction(signature.specific()))
        || (returnAdapter.isBlocking()
            && (Future.class.isAssignableFrom(returned.toClass())
                || CompletionStage.class.isAssignableFrom(returned.toClass())
                || ReactiveAdapterRegistry.getSharedInstance().getAdapter(returned.toClass())
                    != null));
  }

  public Root root(MethodInvocation invocation, Object[] arguments, List<Cache> caches) {
    return new Root(signature, Objects.requireNonNull(invocation.getThis()), arguments, caches);
  }

  /** Runs the rest of the advice chain once, for the caller. */
  public static @Nullable Object proceed(MethodInvocation invocation) throws Throwable {
    return runsAsCoroutine(invocation.getMethod())
        ? Coroutines.proceed(invocation, invocation.getArguments())
        : invocation.proceed();
  }

  /** Runs the rest of the advice chain. This works on any thread, and any number of times. */
  public static @Nullable Object proceed(MethodInvocation invocation, Object[] arguments)
      throws Throwable {
    if (runsAsCoroutine(invocation.getMethod())) {
      return Coroutines.proceed(invocation, arguments);
    }
    // AspectJ advice further in looks for the invocation on its thread. Feign's has no chain to
    // copy.
    return invocation instanceof ProxyMethodInvocation chain
        ? ExposeInvocationInterceptor.INSTANCE.invoke(chain.invocableClone(arguments.clone()))
        : invocation.proceed();
  }

  /** Its name in a form that tells overloads apart. */
  public String withParameters() {
    return Stream.of(signature.specific().getParameterTypes())
        .map(Class::getSimpleName)
        .collect(Collectors.joining(", ", this + "(", ")"));
  }

  @Override
  public String toString() {
    return signature.toString();
  }
}
