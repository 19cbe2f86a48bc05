package io.github.stampede.testbed;

/** One way in which a managed service or a proxy differs from a plain Redis. */
public enum Limit {
  /** {@code TIME} fails in a script. */
  NO_TIME_IN_SCRIPTS,
  /** {@code PUBLISH} fails in a script, unless the channel has the hash tag of its first key. */
  NO_PUBLISH_IN_SCRIPTS,
  /** {@code INFO} fails in a script. */
  NO_INFO_IN_SCRIPTS,
  /** {@code SCAN} fails in a script. */
  NO_SCAN_IN_SCRIPTS,
  /** {@code SCAN} in a script finds only the keys on the script's shard, one of two. */
  ONE_SHARD_SCAN_IN_SCRIPTS,
  /** A script without keys is refused. */
  NO_KEYLESS_SCRIPTS,
  /** A script whose keys have different hash tags is refused. */
  NO_CROSS_SLOT_SCRIPTS,
  /** {@code MGET} of keys with different hash tags is refused. */
  NO_CROSS_SLOT_MGET,
  /** {@code UNLINK} or {@code DEL} of keys with different hash tags is refused. */
  NO_CROSS_SLOT_UNLINK,
  /** {@code SCAN} and {@code KEYS} are refused outside a script. */
  NO_SCAN,
  /** Every kind of {@code SUBSCRIBE} is refused. */
  NO_SUBSCRIBE,
  /** {@code PUBLISH} is refused outside a script. */
  NO_PUBLISH,
  /** {@code TIME} outside a script is a minute behind the clock that scripts see. */
  CLOCK_BEHIND,
  /** Outside a script only {@code PING}, {@code AUTH}, {@code QUIT} and commands on keys pass. */
  ONLY_COMMANDS_WITH_KEYS,
  /** The commands and options that came after Redis 6.0 are refused, in scripts too. */
  NOTHING_AFTER_6_0
}
