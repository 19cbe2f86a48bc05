package io.github.stampede.autoconfigure;

import io.github.stampede.internal.config.InvalidSettingsException;
import java.util.List;
import java.util.Locale;
import org.springframework.aot.AotDetector;
import org.springframework.boot.autoconfigure.condition.ConditionOutcome;
import org.springframework.boot.autoconfigure.condition.SpringBootCondition;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.annotation.ConditionContext;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotatedTypeMetadata;

/**
 * Leaves beans out if a property has one of a few values. Any other value matches, and is left for
 * the settings to judge. {@code @ConditionalOnProperty} compares with one word, and {@code
 * SwitchTest} also writes {@code off}.
 */
abstract class OnSwitch extends SpringBootCondition {
  private final String property;
  private final List<String> off;

  private OnSwitch(String property, String... off) {
    this.property = property;
    this.off = List.of(off);
  }

  /** The starter is on. */
  static final class Enabled extends OnSwitch {
    Enabled() {
      super("stampede.enabled", "false", "off", "no", "0");
    }
  }

  /** With {@code spring} Boot makes the cache manager, which is then protected in place. */
  static final class OwnLayout extends OnSwitch {
    OwnLayout() {
      super("stampede.layout", "spring");
    }
  }

  /** Methods are cached, by any provider. */
  static final class AnyProvider extends OnSwitch {
    AnyProvider() {
      super(CacheType.PROPERTY, "none");
    }
  }

  @Override
  public ConditionOutcome getMatchOutcome(ConditionContext context, AnnotatedTypeMetadata bean) {
    String value = valueIn(context.getEnvironment());
    return new ConditionOutcome(!off.contains(value), "%s is '%s'".formatted(property, value));
  }

  /**
   * For a bean that has this condition. AOT processing decides at build time which beans exist, so
   * a value that would have left the bean out would otherwise be ignored.
   */
  void requireStillOn(Environment environment) {
    String value = valueIn(environment);
    if (AotDetector.useGeneratedArtifacts() && off.contains(value)) {
      throw new InvalidSettingsException(
          "'%s=%s' cannot take effect, since AOT processing chose the beans without it."
              .formatted(property, value),
          "Build the application with that setting, or start it with -Dspring.aot.enabled=false.");
    }
  }

  private String valueIn(Environment environment) {
    String written = Binder.get(environment).bind(property, String.class).orElseGet(() -> "");
    return written.strip().toLowerCase(Locale.ROOT);
  }
}
