package io.github.stampede.proof.simulation;

import io.github.stampede.internal.redis.InPlaceServerEntries;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.StoreException;
import io.github.stampede.proof.history.Event;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;

/** Carries one node's commands to the server, with every mishap that a store's contract allows. */
final class Connection implements InPlaceServerEntries.Wire {

  private static final long TIMEOUT = Scenario.TIMEOUT.toNanos();

  private final Simulation world;
  private final Timeline timeline;
  private final SimulatedProcess process;
  private final SimulatedSubscription subscription;
  private long cutUntil;
  private boolean down;

  Connection(Simulation world, SimulatedProcess process, SimulatedSubscription subscription) {
    this.world = world;
    this.timeline = world.timeline;
    this.process = process;
    this.subscription = subscription;
  }

  boolean isDown() {
    return down;
  }

  void cutFor(long span) {
    cutUntil = Math.max(cutUntil, timeline.now() + span);
  }

  <T> CompletableFuture<T> send(String name, Object about, Supplier<T> command) {
    return send(name, about, command, command);
  }

  @Override
  public <T> CompletableFuture<T> send(
      String name, Object about, Supplier<T> command, Supplier<T> tooLate) {
    if (down) {
      return CompletableFuture.failedFuture(unanswered());
    }
    CompletableFuture<T> reply = new CompletableFuture<>();
    // A command that fails at its timeout may have been sent only just before.
    long deadline = timeline.now() + TIMEOUT + (timeline.now() < cutUntil ? TIMEOUT : 0);
    Supplier<T> run =
        () -> {
          T result = timeline.now() < deadline ? command.get() : tooLate.get();
          world.trace(process, name, about, result);
          return result;
        };
    if (timeline.now() < cutUntil) {
      fail(reply, run, TIMEOUT);
      process.run(TIMEOUT, this::openBreaker);
    } else if (!timeline.chance(world.scenario.mishaps())) {
      answer(reply, run, hop(), hop());
    } else {
      mishap(reply, run);
    }
    return reply;
  }

  private <T> void mishap(CompletableFuture<T> reply, Supplier<T> run) {
    long slow = timeline.upTo(TIMEOUT - 2 * Scenario.LONGEST_HOP);
    switch (timeline.random.nextInt(5)) {
      case 0 -> answer(reply, run, slow, hop());
      case 1 -> answer(reply, run, hop(), slow);
      case 2 -> {
        // The client reconnects and sends it again.
        runUnanswered(run, timeline.upTo(slow));
        answer(reply, run, slow + 1, hop());
      }
      case 3 -> fail(reply, run, slow);
      default -> fail(reply, run, TIMEOUT);
    }
  }

  private <T> void answer(CompletableFuture<T> reply, Supplier<T> run, long there, long back) {
    timeline.after(
        there,
        () -> {
          T result = run.get();
          process.run(back, () -> reply.complete(result));
        });
  }

  /** The command runs never, once or twice, before its failure or long after. */
  private <T> void fail(CompletableFuture<T> reply, Supplier<T> run, long delay) {
    process.run(delay, () -> reply.completeExceptionally(unanswered()));
    for (int runs = timeline.oneOf(0, 0, 1, 1, 2); runs > 0; runs--) {
      runUnanswered(run, timeline.upTo(timeline.oneOf(TIMEOUT, Scenario.LONGEST_DELAY)));
    }
  }

  private void runUnanswered(Supplier<?> run, long delay) {
    timeline.after(
        delay,
        () -> {
          long from = timeline.now();
          var unused = run.get();
          world.record(new Event.Fault(Event.EVERY_NODE, from, timeline.now()));
        });
  }

  private void openBreaker() {
    if (!down) {
      down = true;
      subscription.tell(new Notice.Down());
      probeLater();
    }
  }

  private void probeLater() {
    process.run(
        Math.max(0, cutUntil - timeline.now()) + timeline.upTo(TIMEOUT),
        () -> {
          if (timeline.now() < cutUntil) {
            probeLater();
          } else {
            subscription.tell(new Notice.Reset());
            down = false;
          }
        });
  }

  private static StoreException unanswered() {
    return new StoreException("Redis did not answer", null);
  }

  private long hop() {
    return timeline.upTo(timeline.chance(0.2) ? Scenario.LONGEST_HOP : Scenario.LONGEST_HOP / 10);
  }
}
