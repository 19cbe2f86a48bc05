package io.github.stampede.benchmarks.parts;

import io.github.stampede.benchmarks.app.Contender;
import io.github.stampede.benchmarks.jmh.Slice;
import io.github.stampede.benchmarks.parts.Rig.Sample;
import io.github.stampede.benchmarks.report.Finding;
import io.github.stampede.benchmarks.report.Page;
import io.github.stampede.benchmarks.report.Spread;
import io.github.stampede.benchmarks.report.Target;
import java.util.List;

/** An application's own cache manager, without the starter and with it, by JMH. */
final class InPlace implements Part {
  private static final int KEYS = 2_000;
  private static final int ROUNDS = 5;
  private static final long MILLIS = 300;
  private static final Slice ONE = new Slice("hit", 1, KEYS, MILLIS);

  @Override
  public void run(Lab lab, Page page) throws Exception {
    List<Rig> redis = warmPair(lab, Contender.SPRING_JSON, Contender.STAMPEDE_IN_PLACE_JSON);
    Spread many = gain(lab, page, redis, new Slice("hit", 64, KEYS, MILLIS));
    Spread one = gain(lab, page, redis, ONE);
    Spread misses = gain(lab, page, redis, new Slice("miss", 1, 1, MILLIS));
    lab.tidy();
    List<Rig> local = warmPair(lab, Contender.CAFFEINE, Contender.STAMPEDE_IN_PLACE_CAFFEINE);
    page.judge(
        Target.IN_PLACE,
        Finding.atLeast(one, 1, "×"),
        Finding.atLeast(many, 1, "× with 64 threads"),
        Finding.atLeast(gain(lab, page, local, ONE), 1, "× on Caffeine"));
    page.write("in-place", "Misses in place run at " + misses + " × the unprotected rate.");
  }

  private static List<Rig> warmPair(Lab lab, Contender without, Contender with) {
    List<Rig> rigs = Rig.start(lab, List.of(without, with), KEYS);
    rigs.forEach(rig -> rig.warmUp(new Slice("hit", 2, KEYS, 1_000)));
    return rigs;
  }

  /** The rate with the starter, over the rate without it. */
  private static Spread gain(Lab lab, Page page, List<Rig> pair, Slice slice) {
    Rounds<Contender, Sample> rounds = Rig.compare(lab, ROUNDS, pair, slice);
    page.print(Hits.table(slice.method() + ", threads: " + slice.threads(), rounds));
    return rounds
        .of(pair.get(1).contender(), Sample::perSecond)
        .over(rounds.of(pair.get(0).contender(), Sample::perSecond));
  }
}
