package io.github.stampede.internal.store;

import io.github.stampede.internal.core.RouteScope;
import java.util.List;

/** Tells which Redis database a caller uses, as a route of {@link RouteScope}. */
public interface Router {
  /** This thread's route. It may wait for a connection, and never throws. */
  String current();

  /** Every route that this node can send an eviction to. */
  List<String> known();
}
