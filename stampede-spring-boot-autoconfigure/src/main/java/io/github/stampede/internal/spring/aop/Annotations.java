package io.github.stampede.internal.spring.aop;

import io.github.stampede.StampedeBatchCacheable;
import io.github.stampede.StampedeCacheable;
import io.github.stampede.StampedeEvict;
import io.github.stampede.internal.spring.caller.ReturnAdapter;
import io.github.stampede.internal.spring.expression.Signature;
import java.lang.annotation.Annotation;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.Caching;
import org.springframework.core.ResolvableType;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.core.annotation.AnnotationUtils;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** Finds this library's annotations where Spring would find its own. */
public final class Annotations {
  private static final List<Class<? extends Annotation>> OURS =
      List.of(StampedeCacheable.class, StampedeBatchCacheable.class, StampedeEvict.class);

  /** This library's and Spring's. */
  public static final List<Class<? extends Annotation>> ALL =
      Stream.concat(
              OURS.stream(),
              Stream.of(Cacheable.class, CachePut.class, CacheEvict.class, Caching.class))
          .toList();

  private Annotations() {}

  static boolean mayBeOn(Class<?> type) {
    return AnnotationUtils.isCandidateClass(type, OURS);
  }

  /** Whether one of them is on the method itself, or on one that it overrides. */
  static boolean isOn(Method method) {
    return OURS.stream().anyMatch(type -> AnnotatedElementUtils.hasAnnotation(method, type));
  }

  /** The annotation on a method, or else the one that it takes from its class. */
  static <A extends Annotation> @Nullable A find(Signature signature, Class<A> type) {
    A own = onMethod(signature, type);
    if (own != null) {
      return own;
    }
    A inherited = onClass(signature, type);
    return inherited != null && takesFromClass(signature, type) ? inherited : null;
  }

  static <A extends Annotation> @Nullable A onClass(Signature signature, Class<A> type) {
    A found =
        AnnotatedElementUtils.findMergedAnnotation(signature.specific().getDeclaringClass(), type);
    return found != null
        ? found
        : AnnotatedElementUtils.findMergedAnnotation(signature.method().getDeclaringClass(), type);
  }

  private static <A extends Annotation> @Nullable A onMethod(Signature signature, Class<A> type) {
    A found = AnnotatedElementUtils.findMergedAnnotation(signature.specific(), type);
    return found != null
        ? found
        : AnnotatedElementUtils.findMergedAnnotation(signature.method(), type);
  }

  private static boolean takesFromClass(Signature signature, Class<? extends Annotation> type) {
    Method method = signature.specific();
    return Modifier.isPublic(method.getModifiers())
        && !Modifier.isStatic(method.getModifiers())
        && ClassUtils.isUserLevelMethod(method)
        && !ReflectionUtils.isObjectMethod(method)
        && (type == StampedeEvict.class || returnsSomething(signature))
        && ALL.stream().allMatch(other -> onMethod(signature, other) == null);
  }

  /** False for {@code void}, and for a future or a publisher of {@code Void}. */
  static boolean returnsSomething(Signature signature) {
    ResolvableType returned =
        ResolvableType.forMethodReturnType(signature.specific(), signature.targetClass());
    Class<?> value = ReturnAdapter.of(returned.toClass()).valueType(returned).toClass();
    return value != void.class && value != Void.class && !value.getName().equals("kotlin.Unit");
  }
}
