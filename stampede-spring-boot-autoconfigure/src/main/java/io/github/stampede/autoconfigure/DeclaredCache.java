package io.github.stampede.autoconfigure;

import io.github.stampede.StampedeBatchCacheable;
import io.github.stampede.StampedeCacheable;
import java.lang.annotation.Annotation;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.aop.framework.AopProxyUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.annotation.AnnotationCacheOperationSource;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.core.annotation.MergedAnnotation;
import org.springframework.core.annotation.MergedAnnotations;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * A cache that some bean's annotation names. It has its own scan of the beans, since {@code
 * StartupScan} misses a repository whose target lacks its interface ({@code InPlaceReportTest}).
 *
 * @param manager the name of the manager bean that the annotation asks for, or empty
 */
record DeclaredCache(String name, String manager) {
  private static final List<Class<? extends Annotation>> OURS =
      List.of(StampedeCacheable.class, StampedeBatchCacheable.class);

  /** Looks at every bean, and creates none. */
  static Set<DeclaredCache> allIn(ConfigurableListableBeanFactory beans) {
    CacheOperationSource operations =
        beans
            .getBeanProvider(CacheOperationSource.class)
            .getIfUnique(() -> new AnnotationCacheOperationSource(false));
    return Stream.of(beans.getBeanDefinitionNames())
        .filter(name -> !beans.getBeanDefinition(name).isAbstract())
        .flatMap(name -> typesOf(beans, name))
        .distinct()
        .filter(
            type ->
                !type.getName().startsWith("org.springframework.")
                    && !type.getName().startsWith("java."))
        .flatMap(type -> declaredBy(type, operations))
        .collect(Collectors.toSet());
  }

  /** A repository has its annotations on an interface, and a factory bean has made it. */
  private static Stream<Class<?>> typesOf(ConfigurableListableBeanFactory beans, String name) {
    Stream<Class<?>> target =
        Stream.ofNullable(beans.getSingleton(name)).map(AopProxyUtils::ultimateTargetClass);
    return Stream.concat(target, Stream.ofNullable(beans.getType(name, false)))
        .map(ClassUtils::getUserClass);
  }

  private static Stream<DeclaredCache> declaredBy(Class<?> type, CacheOperationSource operations) {
    try {
      List<DeclaredCache> found = new ArrayList<>(ours(type));
      for (Method method :
          ReflectionUtils.getUniqueDeclaredMethods(type, ReflectionUtils.USER_DECLARED_METHODS)) {
        found.addAll(ours(method));
        Collection<CacheOperation> springs = operations.getCacheOperations(method, type);
        for (CacheOperation operation : springs == null ? List.<CacheOperation>of() : springs) {
          for (String name : operation.getCacheNames()) {
            found.add(new DeclaredCache(name, operation.getCacheManager()));
          }
        }
      }
      return found.stream();
    } catch (IllegalStateException | LinkageError unreadable) {
      return Stream.empty(); // Its methods name absent classes, so Spring has not advised it.
    }
  }

  private static List<DeclaredCache> ours(AnnotatedElement element) {
    MergedAnnotations annotations =
        MergedAnnotations.from(element, MergedAnnotations.SearchStrategy.TYPE_HIERARCHY);
    return OURS.stream()
        .map(annotations::get)
        .filter(MergedAnnotation::isPresent)
        .flatMap(annotation -> Stream.of(annotation.getStringArray("cacheNames")))
        .map(name -> new DeclaredCache(name, ""))
        .toList();
  }
}
