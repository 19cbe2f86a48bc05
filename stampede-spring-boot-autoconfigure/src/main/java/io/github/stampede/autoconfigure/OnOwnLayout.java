package io.github.stampede.autoconfigure;

import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;

/**
 * With {@code stampede.layout=spring} Boot makes the cache manager, which is then protected in
 * place.
 */
final class OnOwnLayout extends SpringBootCondition {
  @Override
  public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata bean) {
    Environment environment = context.getEnvironment();
    return new ConditionOutcome(
        isOwn(environment), "stampede.layout is '%s'".formatted(written(environment)));
  }

  static boolean isOwn(Environment environment) {
    return !written(environment).strip().equalsIgnoreCase("spring");
  }

  private static String written(Environment environment) {
    return Binder.get(environment)
        .bind("stampede.layout", String.class)
        .orElseGet(() -> "stampede");
  }
}
