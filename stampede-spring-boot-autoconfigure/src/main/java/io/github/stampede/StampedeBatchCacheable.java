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
 * Caches a method that loads many ids, with an entry for each, and calls it with only the ids that
 * are missing. The entries are shared with any single-key method that has the same cache and keys.
 *
 * <p>The method takes one {@code Collection}, {@code List}, {@code Set} or {@code Iterable} of at
 * most 100,000 ids. It returns a {@code Map} from id to value, or a {@code CompletableFuture} or
 * {@code Mono} of one. The caller gets a map in the order of its ids. An id that the method leaves
 * out is remembered as absent.
 *
 * <p>In {@link #key}, {@link #unless} and {@link #tags}, {@code #id} is one of the ids.
 */
@Target(ElementType.METHOD)
@Retention(RetentionPolicy.RUNTIME)
@Inherited
@Documented
@Reflective
public @interface StampedeBatchCacheable {
  /** Alias for {@link #cacheNames}. */
  @AliasFor("cacheNames")
  String[] value() default {};

  /** The cache, of which there must be exactly one. */
  @AliasFor("value")
  String[] cacheNames() default {};

  /**
   * An expression for the key of {@code #id}. By default it is the key of a method that has the
   * same parameters, with one id in the place of the collection.
   */
  String key() default "";

  /** An expression over the arguments. If it is false, the call leaves the cache out. */
  String condition() default "";

  /** An expression over {@code #id} and its {@code #result}. If true, that value is not stored. */
  String unless() default "";

  /**
   * How long a value is fresh, such as {@code 10m} or {@code ${products.ttl}}. Zero means for ever.
   * Defaults to the setting of the cache.
   */
  String ttl() default "";

  /** As {@link StampedeCacheable#ttlFrom}, over {@code #id} and its {@code #result}. */
  String ttlFrom() default "";

  /** How long after its TTL a value is served while one caller refreshes it. */
  String staleWhileRevalidate() default "";

  /** How long after its TTL a value is served if the method fails. */
  String staleIfError() default "";

  /**
   * Expressions that each give a tag, or a collection of tags, for the entry of {@code #id}. They
   * may use its {@code #result}.
   */
  String[] tags() default {};
}
