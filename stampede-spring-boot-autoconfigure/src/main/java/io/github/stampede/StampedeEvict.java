package io.github.stampede;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.springframework.aot.hint.annotation.Reflective;
import org.springframework.core.annotation.AliasFor;

/**
 * Evicts tags, or many keys at once, when a method has succeeded. In a transaction the eviction
 * applies when that ends. A {@code CompletableFuture}, {@code Mono} or {@code Flux} completes only
 * after the eviction.
 *
 * <p>Expressions may use the arguments and {@code #result}.
 */
@Target({ElementType.METHOD, ElementType.TYPE})
@Retention(RetentionPolicy.RUNTIME)
@Inherited
@Documented
@Reflective
public @interface StampedeEvict {
  /** Alias for {@link #cacheNames}. */
  @AliasFor("cacheNames")
  String[] value() default {};

  /** The caches that {@link #keys} are evicted from. Tags need none, as they span all caches. */
  @AliasFor("value")
  String[] cacheNames() default {};

  /** An expression that gives a collection or an array of keys, such as {@code #ids}. */
  String keys() default "";

  /** Expressions that each give a tag or a collection of tags. */
  String[] tags() default {};

  /** An expression. If it is false, nothing is evicted. */
  String condition() default "";
}
