package io.github.stampede.internal.dependency;

import java.util.Collection;

/** Evicts database tags. The starter has one such bean, unless it is turned off. */
public interface DependencyEvictor {
  /**
   * Evicts the tags now, whatever transaction is open, for all tenants and in every manager, with
   * one round trip for each thousand. Once it returns, no call gets a value that depends on them
   * and was read earlier. If Redis fails, that holds on this node and the eviction is replayed:
   * nothing is thrown.
   */
  void evict(Collection<String> tags);
}
