package io.github.stampede.testbed;

import static io.github.stampede.testbed.Limit.CLOCK_BEHIND;
import static io.github.stampede.testbed.Limit.NOTHING_AFTER_6_0;
import static io.github.stampede.testbed.Limit.NO_CROSS_SLOT_MGET;
import static io.github.stampede.testbed.Limit.NO_CROSS_SLOT_SCRIPTS;
import static io.github.stampede.testbed.Limit.NO_CROSS_SLOT_UNLINK;
import static io.github.stampede.testbed.Limit.NO_INFO_IN_SCRIPTS;
import static io.github.stampede.testbed.Limit.NO_KEYLESS_SCRIPTS;
import static io.github.stampede.testbed.Limit.NO_PUBLISH_IN_SCRIPTS;
import static io.github.stampede.testbed.Limit.NO_SCAN;
import static io.github.stampede.testbed.Limit.NO_SUBSCRIBE;
import static io.github.stampede.testbed.Limit.NO_TIME_IN_SCRIPTS;
import static io.github.stampede.testbed.Limit.ONE_SHARD_SCAN_IN_SCRIPTS;
import static io.github.stampede.testbed.Limit.ONLY_COMMANDS_WITH_KEYS;

import java.util.Set;

/** The services that {@link ServiceProxy} imitates, by the limits documented or reported. */
public enum Service {
  ELASTICACHE_SERVERLESS,
  AZURE_REDIS_6_0,
  /** Also Redis Software and Azure Managed Redis, behind their proxy. */
  REDIS_CLOUD_SHARDED,
  REDIS_CLOUD_ACTIVE_ACTIVE,
  /** A Cluster that the client takes for a single server. */
  CLUSTER_BEHIND_ONE_ADDRESS,
  ENVOY,
  TWEMPROXY;

  public Set<Limit> limits() {
    return switch (this) {
      case ELASTICACHE_SERVERLESS ->
          Set.of(
              NO_TIME_IN_SCRIPTS,
              NO_PUBLISH_IN_SCRIPTS,
              NO_KEYLESS_SCRIPTS,
              NO_CROSS_SLOT_SCRIPTS,
              NO_CROSS_SLOT_MGET,
              NO_CROSS_SLOT_UNLINK,
              ONE_SHARD_SCAN_IN_SCRIPTS);
      case AZURE_REDIS_6_0 -> Set.of(NOTHING_AFTER_6_0);
      case REDIS_CLOUD_SHARDED ->
          Set.of(NO_CROSS_SLOT_SCRIPTS, NO_INFO_IN_SCRIPTS, ONE_SHARD_SCAN_IN_SCRIPTS);
      case REDIS_CLOUD_ACTIVE_ACTIVE ->
          Set.of(
              NO_CROSS_SLOT_SCRIPTS,
              NO_INFO_IN_SCRIPTS,
              ONE_SHARD_SCAN_IN_SCRIPTS,
              NO_CROSS_SLOT_UNLINK);
      case CLUSTER_BEHIND_ONE_ADDRESS ->
          Set.of(NO_CROSS_SLOT_SCRIPTS, NO_CROSS_SLOT_MGET, NO_CROSS_SLOT_UNLINK);
      case ENVOY ->
          Set.of(
              NO_KEYLESS_SCRIPTS, ONE_SHARD_SCAN_IN_SCRIPTS, NO_SCAN, NO_SUBSCRIBE, CLOCK_BEHIND);
      case TWEMPROXY -> Set.of(ONLY_COMMANDS_WITH_KEYS, ONE_SHARD_SCAN_IN_SCRIPTS);
    };
  }
}
