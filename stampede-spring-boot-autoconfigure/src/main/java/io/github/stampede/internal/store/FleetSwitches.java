package io.github.stampede.internal.store;

import java.util.Set;
import java.util.concurrent.CompletableFuture;

/** The kill switches, which turn a cache off on every node. Part of a {@link Store}. */
public interface FleetSwitches {

  /** Turns a cache off for the fleet, and publishes {@link Notice.Switched}. */
  CompletableFuture<Void> switchOff(String cache);

  /** Undoes {@link #switchOff}, and publishes {@link Notice.Switched}. */
  CompletableFuture<Void> switchOn(String cache);

  /** The caches that are switched off. */
  CompletableFuture<Set<String>> switchedOff();
}
