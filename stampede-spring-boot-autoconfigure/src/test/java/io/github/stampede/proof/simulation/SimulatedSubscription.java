package io.github.stampede.proof.simulation;

import io.github.stampede.internal.store.Notice;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;

/** Brings one node its notices: in order, sometimes late, and not at all while it is broken. */
final class SimulatedSubscription {

  private record Message(Notice notice, long publishedAt) {}

  private final Timeline timeline;
  private final Scenario scenario;
  private final SimulatedProcess process;
  private final long heartbeatAge;
  private Deque<Message> onTheirWay = new ArrayDeque<>();
  private Consumer<Notice> listener;
  private boolean broken = true;
  private long heardBeforeBreak = -3600 * Timeline.SECOND;

  SimulatedSubscription(Timeline timeline, Scenario scenario, SimulatedProcess process) {
    this.timeline = timeline;
    this.scenario = scenario;
    this.process = process;
    this.heartbeatAge = timeline.oneOf(1L, 1L, 400 * Timeline.MILLISECOND);
  }

  void start(Consumer<Notice> listener) {
    this.listener = listener;
    process.run(timeline.upTo(Scenario.LONGEST_HOP), this::connect);
  }

  /** Tells the node something that does not come from Redis. */
  void tell(Notice notice) {
    listener.accept(notice);
  }

  /** On the timeline's clock. */
  long heardAt() {
    if (broken) {
      return heardBeforeBreak;
    }
    Message oldest = onTheirWay.peek();
    return (oldest == null ? timeline.now() : oldest.publishedAt()) - heartbeatAge;
  }

  void publish(Notice notice) {
    if (!broken) {
      onTheirWay.add(new Message(notice, timeline.now()));
      if (onTheirWay.size() == 1) {
        deliverNext(onTheirWay);
      }
    }
  }

  void breakFor(long span) {
    if (!broken) {
      heardBeforeBreak = heardAt();
      broken = true;
      onTheirWay = new ArrayDeque<>();
      process.run(span, this::connect);
    }
  }

  private void connect() {
    listener.accept(new Notice.Reset());
    broken = false;
  }

  @SuppressWarnings("ReferenceEquality") // A break abandons the queue, and its deliveries with it.
  private void deliverNext(Deque<Message> queue) {
    long delay =
        timeline.chance(scenario.mishaps()) ? Scenario.LONGEST_DELAY : Scenario.LONGEST_HOP;
    process.run(
        queue.element().publishedAt() + timeline.upTo(delay) - timeline.now(),
        () -> {
          if (queue == onTheirWay) {
            listener.accept(queue.element().notice());
            queue.remove();
            if (!queue.isEmpty()) {
              deliverNext(queue);
            }
          }
        });
  }
}
