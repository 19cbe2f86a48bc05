package io.github.stampede.autoconfigure;

import java.util.Locale;
import java.util.Set;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;

/** Only a word for false turns the starter off. Any other is left for the settings to judge. */
final class OnEnabled extends SpringBootCondition {
  private static final Set<String> FALSE = Set.of("false", "off", "no", "0");

  @Override
  public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata bean) {
    Environment environment = context.getEnvironment();
    return new ConditionOutcome(
        isEnabled(environment), "stampede.enabled is '%s'".formatted(written(environment)));
  }

  static boolean isEnabled(Environment environment) {
    return !FALSE.contains(written(environment).strip().toLowerCase(Locale.ROOT));
  }

  private static String written(Environment environment) {
    return Binder.get(environment).bind("stampede.enabled", String.class).orElseGet(() -> "true");
  }
}
