package io.github.stampede.proof.simulation;

import static io.github.stampede.proof.simulation.Timeline.MILLISECOND;
import static io.github.stampede.proof.simulation.Timeline.SECOND;

import io.github.stampede.internal.memory.MemoryServer;
import io.github.stampede.internal.redis.InPlaceServer;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.RawEntry;
import io.github.stampede.proof.history.Checker;
import io.github.stampede.proof.history.Event;
import io.github.stampede.proof.history.Limits;
import io.github.stampede.proof.history.Violation;
import io.github.stampede.proof.history.Violation.Rule;
import io.github.stampede.proof.history.Waits;
import io.github.stampede.proof.simulation.Scenario.Weather;
import io.github.stampede.proof.workload.Layout;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** One schedule: a fleet, its callers and its misfortunes, all drawn from one seed. */
final class Simulation {

  private static final long LONGEST_RUN = 3600 * SECOND;
  private static final int MOST_STEPS = 2_000_000;

  final Timeline timeline;
  final Scenario scenario;
  final Limits limits;
  final MemoryServer server;
  final InPlaceServer inPlace;

  /** The share of calls that find their cache's miss rate high, and so may skip the first read. */
  final double readsThatExpectAMiss;

  private final Consumer<String> trace;
  private final List<SimulatedNode> everyNode = new ArrayList<>();
  private final List<SimulatedNode> alive = new ArrayList<>();
  private final List<Event> history = new ArrayList<>();

  /**
   * Draws the schedule.
   *
   * @param trace is told of every event, command and message; null to save the cost of that
   */
  Simulation(long seed, Consumer<String> trace) {
    this.trace = trace;
    this.timeline = new Timeline(seed);
    this.scenario =
        Scenario.draw(timeline, seed % 3 == 2 ? Layout.IN_PLACE : Layout.STAMPEDE, seed % 4 == 1);
    this.readsThatExpectAMiss = seed % 5 < 2 ? 0 : seed % 5 == 2 ? 0.3 : 1;
    this.limits = scenario.limits();
    this.server =
        new MemoryServer(timeline::now, scenario.settings().policy().loadTimeout(), this::publish);
    this.inPlace = new InPlaceServer(server, timeline::now);
    say(scenario);
    for (int i = 0; i < scenario.nodes(); i++) {
      alive.add(startNode());
    }
    planCalls();
    for (int i = 0; i < scenario.faults(); i++) {
      timeline.after(timeline.upTo(scenario.span()), this::strike);
    }
  }

  /** Runs until nothing more can happen, and judges what did. */
  List<Violation> run() {
    boolean quiet = timeline.runUntil(LONGEST_RUN, MOST_STEPS);
    List<Violation> found = new ArrayList<>(Checker.check(history, limits));
    if (scenario.weather() == Weather.HOT) {
      found.addAll(Waits.cliffs(history, limits));
    } else if (scenario.weather() == Weather.CALM
        && scenario.settings().policy().softTimeout() == null) {
      found.addAll(Waits.missedWakeUps(history, limits));
    }
    if (scenario.waitsOnlyForLoads()) {
      found.addAll(Waits.waitsForDoomedLoads(history, limits));
    }
    if (!quiet) {
      found.add(new Violation(Rule.BOUNDS, "Timers or tasks go on for ever"));
    }
    checkWhatIsLeft(found);
    return found;
  }

  List<Event> history() {
    return history;
  }

  void record(Event event) {
    history.add(event);
    say(event);
  }

  void trace(SimulatedProcess from, String command, Object about, Object result) {
    if (trace != null) {
      int node = everyNode.stream().map(each -> each.process).toList().indexOf(from);
      Object shown = result;
      if (result instanceof RawEntry reading) {
        shown = reading.bytes() == null ? "nothing" : HexFormat.of().formatHex(reading.bytes());
      } else if (result instanceof byte[] bytes) {
        shown = HexFormat.of().formatHex(bytes);
      }
      say("  redis, for node %d: %s %s -> %s".formatted(node, command, about, shown));
    }
  }

  private void say(Object what) {
    if (trace != null) {
      trace.accept("%,15d %s".formatted(timeline.peek(), what));
    }
  }

  private void publish(Notice notice) {
    say(notice);
    alive.forEach(node -> node.subscription.publish(notice));
  }

  private SimulatedNode startNode() {
    SimulatedNode node = new SimulatedNode(everyNode.size(), this);
    everyNode.add(node);
    return node;
  }

  /** Calls come in bursts, since races need neighbours. A hot key's come evenly. */
  private void planCalls() {
    SimulatedUnprotectedNode unprotected = new SimulatedUnprotectedNode(this);
    long at = 0;
    for (int i = 0; i < scenario.calls(); i++) {
      if (scenario.weather() == Weather.HOT) {
        at += scenario.span() / scenario.calls();
      } else {
        at =
            timeline.chance(0.6)
                ? at + timeline.upTo(2 * MILLISECOND)
                : timeline.upTo(scenario.span());
      }
      timeline.after(
          at,
          timeline.chance(scenario.unprotected())
              ? unprotected::act
              : () -> alive.get(timeline.random.nextInt(alive.size())).act());
    }
  }

  private void strike() {
    int place = timeline.random.nextInt(alive.size());
    SimulatedNode node = alive.get(place);
    long span = timeline.upTo(timeline.oneOf(300 * MILLISECOND, 3 * SECOND, 6 * SECOND));
    switch (timeline.random.nextInt(7)) {
      case 0, 1 -> pause(node, Math.min(span, Scenario.LONGEST_PAUSE));
      case 2 -> {
        node.process.kill();
        record(new Event.Died(node.node(), timeline.now()));
        alive.set(place, startNode());
      }
      case 3 -> {
        say("node " + node.node() + " loses its subscription for " + span);
        node.subscription.breakFor(span);
      }
      case 4, 5 -> cut(node, span);
      default -> {
        server.flush();
        inPlace.flush();
        record(new Event.Wiped(timeline.now(), timeline.now()));
        alive.forEach(each -> cut(each, span / 4));
      }
    }
  }

  private void pause(SimulatedNode node, long span) {
    if (!node.process.isPaused()) {
      long from = timeline.now();
      node.process.pauseUntil(from + span);
      record(new Event.Fault(node.node(), from, from + span + MILLISECOND));
    }
  }

  private void cut(SimulatedNode node, long span) {
    say("node " + node.node() + " is cut off for " + span);
    node.connection.cutFor(span);
    if (timeline.chance(0.8)) {
      node.subscription.breakFor(span + timeline.upTo(Scenario.TIMEOUT.toNanos()));
    }
  }

  private void checkWhatIsLeft(List<Violation> found) {
    for (SimulatedNode node : alive) {
      if (node.unfinished() > 0) {
        found.add(
            new Violation(Rule.PROGRESS, node.unfinished() + " calls hang on node " + node.node()));
      }
      Map<String, Integer> left = node.leftovers();
      if (!left.isEmpty()) {
        found.add(new Violation(Rule.BOUNDS, "Node " + node.node() + " still has " + left));
      }
    }
    timeline.after(Duration.ofMinutes(2).toNanos(), () -> {});
    timeline.runUntil(2 * LONGEST_RUN, MOST_STEPS);
    long keys = server.size() + inPlace.size();
    if (keys > 0) {
      found.add(new Violation(Rule.BOUNDS, keys + " keys outlive every expiry"));
    }
  }
}
