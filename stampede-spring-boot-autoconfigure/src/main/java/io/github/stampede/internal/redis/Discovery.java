package io.github.stampede.internal.redis;

import java.util.List;
import java.util.function.Consumer;

/** Finds the primaries, and keeps the {@link Topology} up to date. */
interface Discovery {

  static Discovery of(Context context, Topology topology, Consumer<List<Primary>> onRetired) {
    Deployment deployment = context.transport().deployment();
    if (deployment instanceof Deployment.Cluster cluster) {
      return new ClusterDiscovery(context, topology, cluster.addresses(), onRetired);
    } else if (deployment instanceof Deployment.Sentinel sentinel) {
      return new SentinelDiscovery(context, topology.sole(), sentinel);
    }
    return () -> topology.sole().moveTo(deployment.addresses());
  }

  void tick();

  /** There is reason to think that the topology has changed. */
  default void markUncertain() {}

  default void close() {}
}
