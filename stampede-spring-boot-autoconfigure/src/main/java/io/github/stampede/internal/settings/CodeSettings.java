package io.github.stampede.internal.settings;

import java.util.LinkedHashMap;
import java.util.Map;

/** What a builder was told. */
public record CodeSettings(Layer manager, Layer defaults, Map<String, Layer> caches) {
  public CodeSettings() {
    this(new Layer(), new Layer(), new LinkedHashMap<>());
  }

  /** A copy that later calls of the builder leave alone. */
  public CodeSettings copy() {
    Map<String, Layer> copies = new LinkedHashMap<>();
    caches.forEach((name, layer) -> copies.put(name, layer.over(new Layer())));
    return new CodeSettings(manager.over(new Layer()), defaults.over(new Layer()), copies);
  }
}
