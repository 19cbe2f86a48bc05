package io.github.stampede.benchmarks.parts;

import io.github.stampede.benchmarks.app.Contender;
import io.github.stampede.benchmarks.app.Setup;
import io.github.stampede.benchmarks.fleet.Node;
import io.github.stampede.benchmarks.fleet.Orders;
import io.github.stampede.benchmarks.jmh.Slice;
import io.github.stampede.testbed.RedisProcess;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/** One contender with a JVM and a Redis to itself, for JMH. */
record Rig(Lab lab, Contender contender, Node node, RedisProcess redis) {
  /** Slow work leaves the compiler quiet before it has run often enough to be optimised. */
  private static final int CALLS_TO_COMPILE = 20_000;

  private static final int TRIAL_CALLS = 20;

  /** A slice's score, and what each of its calls cost Redis. */
  record Sample(Slice.Score score, RedisUsage redis) {
    double perSecond() {
      return score.perSecond();
    }

    double micros() {
      return 1e6 / score.perSecond();
    }
  }

  /** Starts the contenders side by side, and caches the keys in each. */
  static List<Rig> start(Lab lab, List<Contender> contenders, int keys) {
    List<CompletableFuture<Rig>> starting = new ArrayList<>();
    for (Contender contender : contenders) {
      RedisProcess redis = lab.redis();
      starting.add(
          lab.jvm(contender)
              .open(Setup.of(contender).on(redis))
              .thenApply(node -> new Rig(lab, contender, node, redis)));
    }
    List<Rig> rigs = starting.stream().map(CompletableFuture::join).toList();
    rigs.forEach(rig -> rig.node.run(new Orders.Fill(0, keys, 1)));
    return rigs;
  }

  /** Warms all, then lets them take turns. */
  static Rounds<Contender, Sample> compare(Lab lab, int rounds, List<Rig> rigs, Slice slice) {
    rigs.forEach(rig -> rig.warm(slice));
    return inTurns(lab, rounds, rigs, slice);
  }

  /** Lets them take turns as they are. */
  static Rounds<Contender, Sample> inTurns(Lab lab, int rounds, List<Rig> rigs, Slice slice) {
    Map<Contender, List<Sample>> samples = new LinkedHashMap<>();
    lab.interleave(rounds, rigs, rig -> rig.measure(slice))
        .forEach((rig, own) -> samples.put(rig.contender, own));
    return new Rounds<>(samples);
  }

  /** Another application in this JVM, whose code is warm already. */
  Rig beside(Setup setup, RedisProcess server) {
    return new Rig(lab, setup.contender(), node.jvm().open(setup).join(), server);
  }

  /** Brings a new JVM to its full speed. */
  void warmUp(Slice slice) {
    repeatUntilQuiet(slice, 2, 10);
  }

  /** Lets the compiler adapt to another kind of work. */
  void warm(Slice slice) {
    for (long calls = 0; calls < (lab.isTrial() ? TRIAL_CALLS : CALLS_TO_COMPILE); ) {
      calls += node.run(slice).calls();
    }
    repeatUntilQuiet(slice, 1, 5);
  }

  /** A slice is quiet if the JIT compiler works for under a tenth of it. */
  private void repeatUntilQuiet(Slice slice, int inARow, int most) {
    int quiet = 0;
    for (int i = 0; !lab.isTrial() && i < most && quiet < inARow; i++) {
      quiet = node.run(slice).compilingMillis() * 10 < slice.millis() ? quiet + 1 : 0;
    }
  }

  Sample measure(Slice slice) {
    RedisUsage before = RedisUsage.of(redis);
    Slice.Score score = node.run(slice);
    // JMH may make a call that it does not count, so a miss is only checked from below.
    boolean asNamed =
        slice.method().equals("miss") ? score.loads() >= score.calls() : score.loads() == 0;
    if (!asNamed) {
      throw new IllegalStateException(
          "%s made %d loads in %d calls of '%s'"
              .formatted(contender, score.loads(), score.calls(), slice.method()));
    }
    return new Sample(score, RedisUsage.of(redis).since(before).per((double) score.calls()));
  }
}
