package io.github.stampede.internal.config;

import java.time.Duration;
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

  /** The properties, as written, that give a setting this value for any cache. */
  public <T> List<String> propertiesThatSet(Setting<T> setting, T value) {
    return assignments.stream()
        .filter(assignment -> value.equals(assignment.value().find(setting)))
        .map(assignment -> assignment.property().toString())
        .toList();
  }

  /** The first property, as written, that asks for copies. */
  public Optional<String> askingForCopies() {
    return assignments.stream()
        .filter(assignment -> assignment.value().get(CacheSettings.COPIES) > 1)
        .map(assignment -> assignment.property().toString())
        .findFirst();
  }

  /** The first property, as written, that asks for a time-to-idle. */
  public Optional<String> askingForTimeToIdle() {
    return assignments.stream()
        .filter(
            assignment -> {
              Duration idle = assignment.value().find(CacheSettings.TIME_TO_IDLE);
              return idle != null && !idle.isZero();
            })
        .map(assignment -> assignment.property().toString())
        .findFirst();
  }

  /** Why a cache of that name cannot be protected in place, if one of its own properties is why. */
  public Optional<InvalidSettingsException> refusalInPlace(String cache) {
    Layer own = layer(target -> target.appliesTo(cache));
    Duration idle = own.find(CacheSettings.TIME_TO_IDLE);
    if (idle != null && !idle.isZero()) {
      return Optional.of(
          new InvalidSettingsException(
              "Cache '%s' is protected in place, so it cannot follow '%s'."
                  .formatted(cache, own.source(CacheSettings.TIME_TO_IDLE)),
              "Remove it, and use that manager's setting, such as RedisCacheConfiguration.enableTimeToIdle()."));
    }
    if (own.get(CacheSettings.COPIES) > 1) {
      return Optional.of(
          new InvalidSettingsException(
              "Cache '%s' is protected in place, where other code writes its keys, so it cannot follow '%s'."
                  .formatted(cache, own.source(CacheSettings.COPIES)),
              "Remove it, or move the cache to Stampede's own manager."));
    }
    return Optional.empty();
  }

  Layer layer(Predicate<SettingName> wanted) {
    return assignments.stream()
        .filter(assignment -> wanted.test(assignment.name()))
        .map(Assignment::value)
        .reduce(new Layer(), Layer::over);
  }
}
