package io.github.stampede.internal.inplace;

/** How far a cache of the application's own manager is protected. */
public enum ProtectionLevel {
  /** Stampede reads and writes the cache's own Redis keys and bytes, with every guarantee. */
  FULL,
  /** The cache stores its own values. Loads take the fleet's lease, and check its fence. */
  FLEET,
  /** The cache stores its own values. Loads are shared and fenced on this node. */
  NODE,
  NONE
}
