package io.github.stampede.internal.config;

import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.springframework.core.env.ConfigurableEnvironment;

/**
 * Everything that an application's properties say, checked.
 *
 * @param assignments those that no other overrides, the ones that take precedence first
 */
public record PropertySettings(
    StampedeProperties bound, List<Assignment> assignments, BootSettings boot) {
  /** For a manager outside an application. */
  public static final PropertySettings NONE =
      new PropertySettings(StampedeProperties.DEFAULTS, List.of(), BootSettings.NONE);

  /** A property that was understood, and its value. */
  record Assignment(WrittenProperty property, SettingName name, Layer value) {}

  /** Throws {@link InvalidSettingsException} if any property is unknown or has a bad value. */
  public static PropertySettings read(ConfigurableEnvironment environment) {
    return new PropertyBinding(environment).bind();
  }

  /** The first property, quoted and with its origin, whose value alone passes the test. */
  public Optional<String> firstProperty(Predicate<Layer> test) {
    return assignments.stream()
        .filter(assignment -> test.test(assignment.value()))
        .map(assignment -> assignment.property().toString())
        .findFirst();
  }

  /** Refuses any property that needs Stampede's own manager, where there are only these others. */
  public void checkWithoutOwnManager(List<String> managers) {
    for (Setting.OwnManagerOnly<?> rule : CacheSettings.OWN_MANAGER_ONLY) {
      Optional<String> property = firstProperty(rule::isOnIn);
      if (property.isPresent()) {
        throw new InvalidSettingsException(
            "%s applies only to the caches of Stampede's own manager, and the application has %s."
                .formatted(property.get(), managers),
            rule.remedy());
      }
    }
  }

  /** Whether any property asks for what only Stampede's own manager can do. */
  public boolean needOwnManager() {
    return CacheSettings.OWN_MANAGER_ONLY.stream()
        .anyMatch(rule -> firstProperty(rule::isOnIn).isPresent());
  }

  /** Why a cache of that name cannot be protected in place, if one of its own properties is why. */
  public Optional<InvalidSettingsException> refusalInPlace(String cache) {
    Layer own = layer(target -> target.appliesTo(cache));
    return CacheSettings.OWN_MANAGER_ONLY.stream()
        .filter(rule -> rule.isOnIn(own))
        .findFirst()
        .map(
            rule ->
                new InvalidSettingsException(
                    "Cache '%s' is protected in place, so it cannot follow '%s'."
                        .formatted(cache, own.source(rule.setting())),
                    rule.remedy()));
  }

  Layer layer(Predicate<SettingName> wanted) {
    return assignments.stream()
        .filter(assignment -> wanted.test(assignment.name()))
        .map(Assignment::value)
        .reduce(new Layer(), Layer::over);
  }
}
