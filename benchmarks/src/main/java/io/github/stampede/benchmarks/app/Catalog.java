package io.github.stampede.benchmarks.app;

/** The cached method. */
public interface Catalog {
  /** The name of its cache. */
  String CACHE = "products";

  Product find(long id);
}
