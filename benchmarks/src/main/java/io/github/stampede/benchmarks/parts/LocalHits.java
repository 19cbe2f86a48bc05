package io.github.stampede.benchmarks.parts;

import static io.github.stampede.benchmarks.app.Contender.CAFFEINE;
import static io.github.stampede.benchmarks.app.Contender.JETCACHE_LOCAL;
import static io.github.stampede.benchmarks.app.Contender.STAMPEDE_CACHEABLE_LOCAL;
import static io.github.stampede.benchmarks.app.Contender.STAMPEDE_LOCAL;

import io.github.stampede.benchmarks.app.Contender;
import io.github.stampede.benchmarks.jmh.Slice;
import io.github.stampede.benchmarks.parts.Rig.Sample;
import io.github.stampede.benchmarks.report.Finding;
import io.github.stampede.benchmarks.report.Page;
import io.github.stampede.benchmarks.report.Spread;
import io.github.stampede.benchmarks.report.Target;
import java.util.List;

/** Hits in the process, by JMH. */
final class LocalHits implements Part {
  private static final int KEYS = 1_000;
  private static final int ROUNDS = 5;
  private static final long MILLIS = 300;

  @Override
  public void run(Lab lab, Page page) {
    List<Rig> rigs =
        Rig.start(
            lab, List.of(JETCACHE_LOCAL, STAMPEDE_LOCAL, CAFFEINE, STAMPEDE_CACHEABLE_LOCAL), KEYS);
    List<Rig> byExpression = rigs.subList(0, 3);
    byExpression.forEach(rig -> rig.warmUp(new Slice("hit", 1, KEYS, 500)));
    Rounds<Contender, Sample> rounds =
        Rig.compare(lab, ROUNDS, byExpression, new Slice("hit", 1, KEYS, MILLIS));
    Spread own = rounds.of(STAMPEDE_LOCAL, Sample::perSecond);
    page.judge(
        Target.LOCAL,
        Finding.atLeast(own.over(rounds.of(CAFFEINE, Sample::perSecond)), 2, "×"),
        Finding.atLeast(own.over(rounds.of(JETCACHE_LOCAL, Sample::perSecond)), 2, "×"));
    page.print(Hits.table("key = \"#id\"", rounds));

    List<Rig> byDefault = rigs.subList(2, 4);
    page.judge(
        Target.LOCAL_DEFAULT_KEY,
        Finding.atLeast(overCaffeine(lab, page, byDefault, "defaultKey"), 2, "×"),
        Finding.atLeast(
            overCaffeine(lab, page, byDefault, "twoArguments"), 2, "× with two arguments"));
  }

  private static Spread overCaffeine(Lab lab, Page page, List<Rig> rigs, String method) {
    Slice slice = new Slice(method, 1, KEYS, MILLIS);
    for (Rig rig : rigs) {
      // Calls draw their keys at random, so this goes on until one whole slice has loaded none.
      for (long loads = 1, calls = 0; loads > 0 || calls < 20 * KEYS; ) {
        Slice.Score score = rig.node().run(slice);
        loads = score.loads();
        calls += score.calls();
      }
      rig.warmUp(slice);
    }
    Rounds<Contender, Sample> rounds = Rig.inTurns(lab, ROUNDS, rigs, slice);
    page.print(Hits.table(method, rounds));
    return rounds
        .of(STAMPEDE_CACHEABLE_LOCAL, Sample::perSecond)
        .over(rounds.of(CAFFEINE, Sample::perSecond));
  }
}
