package io.github.stampede.internal.config;

/**
 * A setting as it applies.
 *
 * @param value as a property would have it, or {@code none}
 * @param source {@code default}, {@code customizer}, or the name of the property that gave it
 */
public record Effective(String name, String value, String source) {}
