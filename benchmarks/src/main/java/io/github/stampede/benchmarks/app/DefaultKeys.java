package io.github.stampede.benchmarks.app;

/** Cached methods with no {@code key} attribute, for which Spring evaluates no expression. */
public interface DefaultKeys {
  Product byId(long id);

  Product byIdAndLanguage(long id, String language);
}
