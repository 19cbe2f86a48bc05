package io.github.stampede.internal.settings;

import org.jspecify.annotations.Nullable;

/**
 * Something that can be configured.
 *
 * @param name its property, below {@code stampede.} or below a cache
 * @param defaultValue null if it has none, or if that depends on other settings
 */
public record Setting<T>(String name, ValueType<T> type, @Nullable T defaultValue) {}
