package io.github.stampede.internal.codec.graph;

import java.util.Arrays;
import java.util.function.Function;

/** A collection or map that is built from all of its items at once. */
final class FixedContainerAdapter extends ContainerAdapter {
  private final Function<Object[], Object> builder;
  private final boolean mutable;

  FixedContainerAdapter(Class<?> type, Function<Object[], Object> builder) {
    super(type);
    this.builder = builder;
    // The one such collection whose items can be replaced.
    this.mutable = type == Arrays.asList().getClass();
  }

  @Override
  public boolean mutable() {
    return mutable;
  }

  @Override
  @SuppressWarnings(
      "NullAway") // A builder that takes no nulls throws, and the value is unreadable.
  public Object read(GraphReader in, DeclaredPosition[] parts) {
    return builder.apply(readItems(in, parts));
  }
}
