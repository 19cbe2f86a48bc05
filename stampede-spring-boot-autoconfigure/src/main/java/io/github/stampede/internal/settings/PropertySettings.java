package io.github.stampede.internal.settings;

import java.util.List;
import java.util.function.Predicate;
import org.springframework.core.env.ConfigurableEnvironment;

/** Everything that an application's properties say, checked. */
public final class PropertySettings {
  /** For a manager outside an application. */
  public static final PropertySettings NONE = new PropertySettings(List.of(), BootSettings.NONE);

  private final List<Assignment> assignments;
  private final BootSettings boot;

  private PropertySettings(List<Assignment> assignments, BootSettings boot) {
    this.assignments = assignments;
    this.boot = boot;
  }

  /** Throws {@link InvalidSettingsException} if any property is unknown or has a bad value. */
  public static PropertySettings read(ConfigurableEnvironment environment) {
    return new PropertySettings(PropertyReader.read(environment), BootSettings.read(environment));
  }

  BootSettings boot() {
    return boot;
  }

  List<Assignment> assignments() {
    return assignments;
  }

  Layer layer(Predicate<Target> wanted) {
    return assignments.stream()
        .filter(assignment -> wanted.test(assignment.target()))
        .map(Assignment::value)
        .reduce(new Layer(), Layer::over);
  }
}
