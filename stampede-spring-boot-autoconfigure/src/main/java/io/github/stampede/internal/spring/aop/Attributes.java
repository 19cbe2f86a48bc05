package io.github.stampede.internal.spring.aop;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.PolicyBuilder;
import io.github.stampede.internal.spring.expression.MethodExpression;
import io.github.stampede.internal.spring.method.CachedMethod;
import io.github.stampede.internal.spring.method.Operation;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeansException;
import org.springframework.boot.convert.DurationStyle;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.expression.ParseException;
import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

/**
 * Reads the attributes of one of this library's annotations, strictly. A fault is an {@link
 * IllegalArgumentException} that gives the remedy.
 */
record Attributes(CachedMethod method) {
  /**
   * Parses an expression.
   *
   * @param extra the variables that it may use besides the parameters
   */
  MethodExpression expression(String attribute, String text, String... extra) {
    MethodExpression expression;
    try {
      expression = method.interception().parse(text, method.signature());
    } catch (ParseException | IllegalArgumentException | IllegalStateException e) {
      throw new IllegalArgumentException(
          "Its %s, \"%s\", is not an expression. Correct it, and put plain text in single quotes. %s"
              .formatted(attribute, text, e.getMessage()),
          e);
    }
    Set<String> unknown = expression.variables();
    unknown.removeAll(method.signature().parameters().keySet());
    unknown.removeAll(List.of(extra));
    Assert.isTrue(
        unknown.isEmpty(),
        "Its %s uses #%s, which has no value there. Name a parameter; use #p0, #p1 and so on if the class is compiled without '-parameters'."
            .formatted(attribute, String.join(" and #", unknown)));
    return expression;
  }

  /** Checks an expression that may be left out, and returns it for an operation to parse. */
  String checked(String attribute, String text, String... extra) {
    if (StringUtils.hasText(text)) {
      expression(attribute, text, extra);
    }
    return text;
  }

  /** Null if the annotation has none. */
  @Nullable MethodExpression ttlFrom(String text, String... extra) {
    return StringUtils.hasText(text) ? expression("ttlFrom", text, extra) : null;
  }

  /** Tag expressions. A bare word would be a property of the root, and is a forgotten quote. */
  List<MethodExpression> tags(String[] texts, String... extra) {
    for (String text : texts) {
      Assert.isTrue(
          !text.matches("[\\w-]+") || text.equals("methodName"),
          "Its tag \"%s\" is an expression. For a fixed tag write \"'%s'\".".formatted(text, text));
    }
    return Arrays.stream(texts).map(text -> expression("tag", text, extra)).toList();
  }

  /** The settings that override those of a cache. */
  Consumer<PolicyBuilder> policy(String ttl, String staleWhileRevalidate, String staleIfError) {
    Optional<Duration> fresh = duration("ttl", ttl);
    Optional<Duration> revalidating = duration("staleWhileRevalidate", staleWhileRevalidate);
    Optional<Duration> failing = duration("staleIfError", staleIfError);
    return policy -> {
      fresh.ifPresent(policy::methodTtl);
      revalidating.ifPresent(policy::staleWhileRevalidate);
      failing.ifPresent(policy::staleIfError);
    };
  }

  /** Completes an operation with the defaults of {@link CacheConfig}. */
  Operation operation(CacheOperation.Builder builder) {
    CacheConfig config = Annotations.onClass(method.signature(), CacheConfig.class);
    builder.setName(method.toString());
    if (config != null) {
      if (builder.getCacheNames().isEmpty()) {
        builder.setCacheNames(config.cacheNames());
      }
      if (!StringUtils.hasText(builder.getKey())
          && !StringUtils.hasText(builder.getKeyGenerator())) {
        builder.setKeyGenerator(config.keyGenerator());
      }
      builder.setCacheResolver(config.cacheResolver());
      builder.setCacheManager(config.cacheManager());
    }
    Operation operation;
    try {
      operation = new Operation(method, builder.build(), method.interception().springAspect());
    } catch (BeansException e) {
      throw new IllegalArgumentException(
          "A bean that it needs is missing or ambiguous. Declare the bean, or correct its name. "
              + e.getMessage(),
          e);
    }
    Assert.isTrue(
        !builder.getCacheNames().isEmpty() || !operation.needsCacheNames(),
        "It names no cache. Set cacheNames, there or in @CacheConfig.");
    return operation;
  }

  private Optional<Duration> duration(String attribute, String text) {
    String fault =
        "Its %s, \"%s\", must be 0 or a duration from 1ms to %dd, such as 30s or 10m, or a ${placeholder} that has such a value."
            .formatted(attribute, text, Policy.LONGEST.toDays());
    Duration duration;
    try {
      String filled = method.interception().fillPlaceholders(text).strip();
      if (filled.isEmpty()) {
        return Optional.empty();
      }
      duration = DurationStyle.detectAndParse(filled);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(fault, e);
    }
    Assert.isTrue(
        duration.isZero()
            || (duration.compareTo(Policy.LONGEST) <= 0
                && duration.compareTo(Duration.ofMillis(1)) >= 0),
        fault);
    return Optional.of(duration);
  }
}
