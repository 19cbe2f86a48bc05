package io.github.stampede.internal.codec.graph;

import java.lang.reflect.Field;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Whether one manager stores transient fields, and the classes that it has warned about. */
public final class TransientPolicy {
  private static final Logger LOG = LoggerFactory.getLogger(TransientPolicy.class);

  private final Set<Class<?>> warned = ConcurrentHashMap.newKeySet();
  private final boolean drops;

  public TransientPolicy(boolean drops) {
    this.drops = drops;
  }

  boolean drops() {
    return drops;
  }

  /** Reports a transient field whose text or bytes are part of a payload. */
  void stored(Field field) {
    if (warned.add(field.getDeclaringClass())) {
      LOG.warn(
          "{} has the transient field '{}', whose text or bytes are stored in the cache. If it is a secret, set stampede.transient-fields=drop, or clear it before the value is returned.",
          field.getDeclaringClass().getName(),
          field.getName());
    }
  }
}
