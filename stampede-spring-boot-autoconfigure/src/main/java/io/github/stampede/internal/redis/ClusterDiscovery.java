package io.github.stampede.internal.redis;

import static java.util.Objects.requireNonNull;

import io.github.stampede.internal.store.StoreException;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads a Cluster's slots from its connected primaries in turn, or else from the named nodes. */
final class ClusterDiscovery implements Discovery {
  private static final Command SLOTS = Command.of(Command.Verb.CLUSTER, "SLOTS");
  private static final long CALM_NANOS = TimeUnit.SECONDS.toNanos(5);
  private static final long DEGRADED_NANOS = TimeUnit.MILLISECONDS.toNanos(250);
  private static final long DOUBT_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  private final Context context;
  private final Topology topology;
  private final Consumer<List<Primary>> onRetired;
  private final List<Informant> seeds;
  private long askedAt;
  private boolean doubted;
  private boolean known;
  private int turn;

  ClusterDiscovery(
      Context context,
      Topology topology,
      List<Address> addresses,
      Consumer<List<Primary>> onRetired) {
    this.context = context;
    this.topology = topology;
    this.onRetired = onRetired;
    seeds =
        addresses.stream().map(address -> new Informant(context, address, this::failed)).toList();
    askedAt = context.stopwatch().realNow() - CALM_NANOS;
  }

  @Override
  public void markUncertain() {
    doubted = true;
  }

  @Override
  public void tick() {
    long interval =
        doubted ? DOUBT_NANOS : !known || topology.isDegraded() ? DEGRADED_NANOS : CALM_NANOS;
    if (context.stopwatch().realNow() - askedAt < interval) {
      return;
    }
    askedAt = context.stopwatch().realNow();
    doubted = false;
    List<Session> sessions = topology.servingSessions();
    if (sessions.isEmpty()) {
      seeds.forEach(seed -> seed.ask(SLOTS, reply -> take(reply, seed.address())));
      return;
    }
    Session session = sessions.get(Math.floorMod(turn++, sessions.size()));
    session.ask(
        SLOTS,
        reply -> {
          if (reply instanceof List<?> ranges && !ranges.isEmpty()) {
            take(ranges, session.address());
          }
        });
  }

  private void take(@Nullable Object reply, Address sender) {
    Address[] owners = new Address[Topology.SLOTS];
    Map<String, Address> endpoints = new HashMap<>();
    Address any = null;
    for (Object element : Wire.asList(reply)) {
      List<?> range = Wire.asList(element);
      List<?> node = Wire.asList(range.get(2));
      any =
          new Address(
                  node.get(0) == null ? "" : Wire.asText(node.get(0)),
                  (int) Wire.asLong(node.get(1)))
              .orHostOf(sender);
      endpoints.put(Wire.asText(node.get(2)), any);
      Arrays.fill(
          owners, (int) Wire.asLong(range.get(0)), (int) Wire.asLong(range.get(1)) + 1, any);
    }
    if (any == null) {
      throw new StoreException("the Cluster has no slots assigned", null);
    }
    BitSet unowned = new BitSet();
    for (int slot = 0; slot < owners.length; slot++) {
      if (owners[slot] == null) {
        // That node will redirect, or say that the slot is not served.
        owners[slot] = any;
        unowned.set(slot);
      }
    }
    known = true;
    topology.noteEndpoints(endpoints);
    close();
    onRetired.accept(topology.assign(owners, unowned));
  }

  private void failed() {
    if (!known && seeds.stream().allMatch(seed -> seed.failure() != null)) {
      topology.sole().open(requireNonNull(seeds.get(0).failure()));
    }
  }

  @Override
  public void close() {
    seeds.forEach(Informant::close);
  }
}
