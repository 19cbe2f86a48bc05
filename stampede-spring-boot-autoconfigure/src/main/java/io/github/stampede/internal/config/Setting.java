package io.github.stampede.internal.config;

import org.jspecify.annotations.Nullable;
import org.springframework.beans.DirectFieldAccessor;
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
    String field = Conventions.attributeNameToPropertyName(name);
    return new Setting<>(name, rule, (T) new DirectFieldAccessor(defaults).getPropertyValue(field));
  }
}
