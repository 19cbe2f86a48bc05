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
 * Caches what a method returns, loading each key once across all nodes and refreshing hot keys in
 * the background. The method may return a value, or an {@code Optional}, {@code CompletableFuture},
 * {@code Mono} or {@code Flux} of one.
 *
 * <p>On a class or an interface it applies to every public method that returns something and has no
 * caching annotation of its own. Expressions are those of {@link
 * org.springframework.cache.annotation.Cacheable}, and {@link
 * org.springframework.cache.annotation.CacheConfig} supplies defaults.
 */
@Target({ElementType.METHOD, ElementType.TYPE})
@Retention(RetentionPolicy.RUNTIME)
@Inherited
@Documented
@Reflective
public @interface StampedeCacheable {
  /** Alias for {@link #cacheNames}. */
  @AliasFor("cacheNames")
  String[] value() default {};

  /** The caches. They are read in order, and a value that none of them has is stored in all. */
  @AliasFor("value")
  String[] cacheNames() default {};

  /** An expression for the key. By default all the arguments make the key. */
  String key() default "";

  /** The name of a {@code KeyGenerator} bean, to use instead of {@link #key}. */
  String keyGenerator() default "";

  /** An expression over the arguments. If it is false, the call leaves the cache out. */
  String condition() default "";

  /** An expression that may use {@code #result}. If it is true, the result is not stored. */
  String unless() default "";

  /**
   * How long a value is fresh, such as {@code 10m} or {@code ${products.ttl}}. Zero means for ever.
   * Defaults to the setting of the cache.
   */
  String ttl() default "";

  /**
   * An expression over {@code #result} that gives the value's own expiry: an {@code Instant}, an
   * {@code OffsetDateTime}, a {@code ZonedDateTime} or a {@code Date}; a {@code Duration} from now;
   * or null for the cache's TTL. The value is refreshed ahead of that time and never served past
   * it, whatever the stale windows. {@link #ttl}, if given, still limits how long it is fresh.
   *
   * <p>A put has no such expression, so this method loads again after one. For a cache that also
   * takes puts, use {@link StampedePolicy#expiryFrom} instead.
   */
  String ttlFrom() default "";

  /** How long after its TTL a value is served while one caller refreshes it. */
  String staleWhileRevalidate() default "";

  /** How long after its TTL a value is served if the method fails. */
  String staleIfError() default "";

  /**
   * Expressions over the arguments or {@code #result}, each giving a tag or a collection of tags.
   * Evicting a tag evicts every entry that has it. A tag has at most 256 characters. An entry has
   * at most 64 from the arguments, and is not stored with more than 250 in all.
   */
  String[] tags() default {};
}
