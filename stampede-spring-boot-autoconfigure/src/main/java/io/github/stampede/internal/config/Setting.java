package io.github.stampede.internal.config;

import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeanWrapperImpl;
import org.springframework.core.Conventions;

/**
 * Something that can be configured.
 *
 * @param name its property, below {@code stampede.} or below a cache
 * @param defaultValue null if it has none, or if that depends on other settings
 */
public record Setting<T>(String name, ValueRule<T> rule, @Nullable T defaultValue) {
  /** Takes its default from that part of {@link StampedeProperties}. */
  @SuppressWarnings("unchecked") // A wrong type fails the first use of the default.
  static <T> Setting<T> in(Record defaults, String name, ValueRule<T> rule) {
    String path = Conventions.attributeNameToPropertyName(name);
    return new Setting<>(name, rule, (T) new BeanWrapperImpl(defaults).getPropertyValue(path));
  }

  /**
   * A setting that only the caches of Stampede's own manager can follow.
   *
   * @param off its value in every cache that is protected in place
   */
  record OwnManagerOnly<T>(Setting<T> setting, T off, String remedy) {
    boolean isOnIn(Layer values) {
      T value = values.find(setting);
      return value != null && !value.equals(off);
    }

    void turnOffIn(Layer values) {
      values.put(setting, off, Settings.IN_PLACE);
    }
  }
}
