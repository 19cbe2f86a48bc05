package io.github.stampede.internal.codec.graph;

import io.github.stampede.internal.codec.type.ClassAllowList;
import io.github.stampede.internal.codec.type.DeclaredType;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Makes one position for each declared type, so that recursive classes give a finite graph of them.
 */
public final class DeclaredPositions {
  private final Map<DeclaredType, DeclaredPosition> positions = new ConcurrentHashMap<>();
  private final ClassAllowList allowList;

  public DeclaredPositions(ClassAllowList allowList) {
    this.allowList = allowList;
  }

  public DeclaredPosition of(DeclaredType type) {
    return positions.computeIfAbsent(type, key -> new DeclaredPosition(key, this));
  }

  boolean trusts(Class<?> type) {
    return allowList.allows(type.getName());
  }
}
