package io.github.stampede.internal.spring;

import io.github.stampede.StampedeCache;
import java.util.Collection;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ParameterizedTypeReference;

/** The outline of the Cache adapter. Its calls are not written yet. */
public final class EngineCache implements StampedeCache {
  private final CacheParts parts;

  public EngineCache(CacheParts parts) { this.parts = parts; }

  public CacheParts parts() { return parts; }

  @Override public String getName() { return parts.region().name(); }

  @Override public Object getNativeCache() { return this; }

@Override public ValueWrapper get(Object key) { throw new UnsupportedOperationException(); }

@Override public <T> T get(Object key, @Nullable Class<T> type) { throw new UnsupportedOperationException(); }

@Override public <T> T get(Object key, Callable<T> loader) { throw new UnsupportedOperationException(); }

@Override public void put(Object key, @Nullable Object value) { throw new UnsupportedOperationException(); }

@Override public void evict(Object key) { throw new UnsupportedOperationException(); }

@Override public void clear() { throw new UnsupportedOperationException(); }

@Override public <T> T get(Object key, Class<T> type, Callable<? extends T> loader) { throw new UnsupportedOperationException(); }

@Override public <T> T get(Object key, ParameterizedTypeReference<T> type, Callable<? extends T> loader) { throw new UnsupportedOperationException(); }

@Override public <T> T get(Object key, Class<T> type, Collection<String> tags, Callable<? extends T> loader) { throw new UnsupportedOperationException(); }

@Override public <T> T get(Object key, ParameterizedTypeReference<T> type, Collection<String> tags, Callable<? extends T> loader) { throw new UnsupportedOperationException(); }

@Override public <K, V> Map<K, V> getAll(Collection<? extends K> keys, Class<V> type, Function<Set<K>, Map<K, V>> loader) { throw new UnsupportedOperationException(); }

@Override public <K, V> Map<K, V> getAll(Collection<? extends K> keys, ParameterizedTypeReference<V> type, Function<Set<K>, Map<K, V>> loader) { throw new UnsupportedOperationException(); }

@Override public void evictAll(Collection<?> keys) { throw new UnsupportedOperationException(); }
}
