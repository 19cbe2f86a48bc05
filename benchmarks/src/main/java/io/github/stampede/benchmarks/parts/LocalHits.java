package io.github.stampede.benchmarks.parts;

import static io.github.stampede.benchmarks.app.Contender.CAFFEINE;
import static io.github.stampede.benchmarks.app.Contender.JETCACHE_LOCAL;
import static io.github.stampede.benchmarks.app.Contender.STAMPEDE_LOCAL;

import io.github.stampede.benchmarks.app.Contender;
import io.github.stampede.benchmarks.jmh.Slice;
import io.github.stampede.benchmarks.parts.Rig.Sample;
import io.github.stampede.benchmarks.report.Finding;
import io.github.stampede.benchmarks.report.Page;
import io.github.stampede.benchmarks.report.Spread;
import io.github.stampede.benchmarks.report.Target;
import java.io.IOException;
import java.util.List;

/** Hits in the process, by JMH. */
final class LocalHits implements Part {
  private static final int KEYS = 1_000;

  @Override
  public void run(Lab lab, Page page) throws IOException {
    List<Rig> rigs = Rig.start(lab, List.of(STAMPEDE_LOCAL, CAFFEINE, JETCACHE_LOCAL), KEYS);
    rigs.forEach(rig -> rig.warmUp(new Slice("hit", 1, KEYS, 1_000)));
    Rounds<Contender, Sample> rounds = Rig.compare(lab, 5, rigs, new Slice("hit", 1, KEYS, 500));
    Spread own = rounds.of(STAMPEDE_LOCAL, Sample::perSecond);
    page.judge(
        Target.LOCAL,
        Finding.atLeast(own.over(rounds.of(CAFFEINE, Sample::perSecond)), 2, "× Caffeine"),
        Finding.atLeast(own.over(rounds.of(JETCACHE_LOCAL, Sample::perSecond)), 2, "× JetCache"));
    page.write("local", Hits.table("1 thread", rounds));
  }
}
