package io.github.stampede.autoconfigure;

import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.type.AnnotatedTypeMetadata;

/**
 * With {@code stampede.layout=spring} Boot makes the cache manager, which is then protected in
 * place.
 */
final class OnOwnLayout extends SpringBootCondition {
  @Override
  public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata bean) {
    String written =
        Binder.get(context.getEnvironment())
            .bind("stampede.layout", String.class)
            .orElseGet(() -> "stampede");
    return new ConditionOutcome(
        !written.strip().equalsIgnoreCase("spring"), "stampede.layout is '%s'".formatted(written));
  }
}
