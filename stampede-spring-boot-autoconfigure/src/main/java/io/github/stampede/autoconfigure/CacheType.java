package io.github.stampede.autoconfigure;

import java.util.Locale;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** What {@code spring.cache.type} asks of the starter. */
enum CacheType {
  /** It is unset, or {@code redis}. */
  OURS,
  NONE,
  OTHER;

  static final String PROPERTY = "spring.cache.type";

  static CacheType of(Environment environment) {
    return switch (written(environment).toLowerCase(Locale.ROOT)) {
      case "", "redis" -> OURS;
      case "none" -> NONE;
      default -> OTHER;
    };
  }

  static String written(Environment environment) {
    return Binder.get(environment).bind(PROPERTY, String.class).orElseGet(() -> "").strip();
  }

  /** No other provider was asked for. */
  static final class OnNoOther extends SpringBootCondition {
    @Override
    public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata bean) {
      Environment environment = context.getEnvironment();
      return new ConditionOutcome(
          of(environment) != OTHER, "%s is '%s'".formatted(PROPERTY, written(environment)));
    }
  }
}
