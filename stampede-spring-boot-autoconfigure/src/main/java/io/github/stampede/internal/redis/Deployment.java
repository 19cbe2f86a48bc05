package io.github.stampede.internal.redis;

import java.util.List;

/** How the application's Redis is laid out, which decides how its primaries are found. */
sealed interface Deployment {

  /** The servers that the application names. */
  List<Address> addresses();

  /** Whichever of these servers takes writes is the primary. */
  record Fixed(List<Address> addresses) implements Deployment {}

  /** These sentinels know the primary by this name. */
  record Sentinel(List<Address> addresses, String name) implements Deployment {}

  /** These nodes know the rest of a Cluster. */
  record Cluster(List<Address> addresses) implements Deployment {}
}
