package io.github.stampede.internal.config;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The settings given at one level: for one cache, for all caches, or for the manager. Unlike a
 * bound record, it knows where each value came from ({@code SettingsTest}).
 */
public final class Layer {
  /** The source of a value that nobody gave. */
  public static final String DEFAULT = "default";

  private static final String CODE = "customizer";

  private final Map<Setting<?>, Given> values = new HashMap<>();

  private record Given(Object value, String source) {}

  /**
   * Sets a value from code.
   *
   * @param owner whose setting it is, for the error
   * @throws InvalidSettingsException if the setting does not allow the value
   */
  public <T> void set(Setting<T> setting, @Nullable T value, String owner) {
    if (value == null || !offer(setting, value, CODE)) {
      throw new InvalidSettingsException(
          "The %s of %s was set in code to '%s', which is not valid."
              .formatted(setting.name(), owner, value == null ? null : PropertyText.of(value)),
          "Set it to " + setting.rule().expected() + ".");
    }
  }

  /** Sets a value of the setting's type, if the setting allows it. */
  @SuppressWarnings("unchecked") // The binder and the compiler tie the value to that type.
  <T> boolean offer(Setting<T> setting, Object value, String source) {
    boolean allowed = setting.rule().allows().test((T) value);
    if (allowed) {
      put(setting, (T) value, source);
    }
    return allowed;
  }

  /** The given value, else the setting's default. */
  @SuppressWarnings("unchecked") // put() ties each value to its setting's type.
  public <T> @Nullable T find(Setting<T> setting) {
    Given given = values.get(setting);
    return given == null ? setting.defaultValue() : (T) given.value();
  }

  /** As {@link #find}, for a setting that has a default. */
  public <T> T get(Setting<T> setting) {
    return Objects.requireNonNull(find(setting), setting.name());
  }

  /** Where the value came from: {@code default}, {@code customizer}, a property or a bean. */
  public String source(Setting<?> setting) {
    Given given = values.get(setting);
    return given == null ? DEFAULT : given.source();
  }

  List<Effective> describe(List<Setting<?>> settings) {
    return settings.stream()
        .map(each -> new Effective(each.name(), PropertyText.of(find(each)), source(each)))
        .toList();
  }

  /** A new layer with these values, and with those of {@code lower} where this has none. */
  public Layer over(Layer lower) {
    Layer both = new Layer();
    both.values.putAll(lower.values);
    both.values.putAll(values);
    return both;
  }

  /** Sets a value that was checked already. */
  public <T> void put(Setting<T> setting, T value, String source) {
    values.put(setting, new Given(value, source));
  }
}
