package io.github.stampede.internal.config;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;

/** What a builder was told. */
public record CodeSettings(
    Layer manager,
    Layer defaults,
    Map<String, Layer> caches,
    List<BiConsumer<String, Layer>> byName) {
  public CodeSettings() {
    this(new Layer(), new Layer(), new LinkedHashMap<>(), new ArrayList<>());
  }

  /** A copy that later calls of the builder leave alone. */
  public CodeSettings copy() {
    Map<String, Layer> copies = new LinkedHashMap<>();
    caches.forEach((name, layer) -> copies.put(name, layer.over(new Layer())));
    return new CodeSettings(
        manager.over(new Layer()), defaults.over(new Layer()), copies, List.copyOf(byName));
  }
}
