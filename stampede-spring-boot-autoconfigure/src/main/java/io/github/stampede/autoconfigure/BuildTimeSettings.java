package io.github.stampede.autoconfigure;

import io.github.stampede.internal.config.InvalidSettingsException;
import org.springframework.aot.AotDetector;
import org.springframework.core.env.Environment;

/**
 * Refuses a setting that comes too late. AOT processing decides at build time which beans exist, so
 * a switch that would have left a bean out would otherwise be ignored.
 */
final class BuildTimeSettings {
  private BuildTimeSettings() {}

  /** For a bean that exists only if the starter is on. */
  static void requireEnabled(Environment environment) {
    if (AotDetector.useGeneratedArtifacts() && !OnEnabled.isEnabled(environment)) {
      throw tooLate("stampede.enabled=false");
    }
  }

  /** For the bean of Stampede's own manager. */
  static void requireOwnLayout(Environment environment) {
    if (AotDetector.useGeneratedArtifacts() && !OnOwnLayout.isOwn(environment)) {
      throw tooLate("stampede.layout=spring");
    }
  }

  private static InvalidSettingsException tooLate(String setting) {
    return new InvalidSettingsException(
        "'%s' cannot take effect, since AOT processing chose the beans without it."
            .formatted(setting),
        "Build the application with that setting, or start it with -Dspring.aot.enabled=false.");
  }
}
