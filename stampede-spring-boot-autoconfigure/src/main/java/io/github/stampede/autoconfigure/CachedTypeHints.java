package io.github.stampede.autoconfigure;

import io.github.stampede.internal.spring.aop.Annotations;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.lang.reflect.Type;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.aot.hint.BindingReflectionHintsRegistrar;
import org.springframework.beans.factory.aot.BeanRegistrationAotContribution;
import org.springframework.beans.factory.aot.BeanRegistrationAotProcessor;
import org.springframework.beans.factory.support.RegisteredBean;
import org.springframework.core.annotation.MergedAnnotations;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Registers hints for the results and parameters of a bean's cached methods, since values and keys
 * are read by reflection.
 */
final class CachedTypeHints implements BeanRegistrationAotProcessor {
  @Override
  public @Nullable BeanRegistrationAotContribution processAheadOfTime(RegisteredBean bean) {
    Type[] types = typesIn(ClassUtils.getUserClass(bean.getBeanClass()));
    if (types.length == 0) {
      return null;
    }
    return (context, code) ->
        new BindingReflectionHintsRegistrar()
            .registerReflectionHints(context.getRuntimeHints().reflection(), types);
  }

  private static Type[] typesIn(Class<?> bean) {
    try {
      boolean all = isCached(bean);
      return Stream.of(
              ReflectionUtils.getUniqueDeclaredMethods(bean, ReflectionUtils.USER_DECLARED_METHODS))
          .filter(method -> all || isCached(method))
          .flatMap(CachedTypeHints::typesOf)
          .toArray(Type[]::new);
    } catch (IllegalStateException | LinkageError unreadable) {
      return new Type[0]; // Its methods name absent classes, so Spring will not advise it.
    }
  }

  private static Stream<Type> typesOf(Method method) {
    return Stream.concat(
        Stream.of(method.getGenericReturnType()), Stream.of(method.getGenericParameterTypes()));
  }

  private static boolean isCached(AnnotatedElement element) {
    MergedAnnotations found =
        MergedAnnotations.from(element, MergedAnnotations.SearchStrategy.TYPE_HIERARCHY);
    return Annotations.ALL.stream().anyMatch(found::isPresent);
  }
}
