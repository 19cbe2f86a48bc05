package io.github.stampede.sample.demo;

import java.time.Duration;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.core.log.LogFormatUtils;
import org.springframework.stereotype.Component;

/** Lets one experiment at a time use the two sides. */
@Component
class Demo {
  private static final Logger log = LoggerFactory.getLogger(Demo.class);

  private final SpringSides spring;
  private final StampedeSide stampede;
  private final Conditions conditions;
  private volatile @Nullable Run run;

  Demo(SpringSides spring, StampedeSide stampede, Conditions conditions) {
    this.spring = spring;
    this.stampede = stampede;
    this.conditions = conditions;
  }

  /** Releases the same herd on each side in turn. */
  synchronized Herds releaseHerds() throws InterruptedException {
    prepare(Herd.QUERY_TIME);
    return new Herds(Herd.release(spring.get(SpringSetup.DEFAULT)), Herd.release(stampede));
  }

  synchronized void start(Load load) {
    prepare(Duration.ofMillis(load.queryMillis()));
    expire(load);
    log.info(
        "Reading key {} {} times a second for {} s",
        LogFormatUtils.formatValue(load.key(), -1, true),
        load.rate(),
        load.seconds());
    run = Run.start(load, spring.get(load.springSetup()), stampede, conditions);
  }

  private void prepare(Duration queryTime) {
    Run last = run;
    if (last != null && last.phase() != Run.Phase.ENDED) {
      throw new ConflictException("A run is going on. Stop it, or wait for it to end.");
    }
    conditions.setQueryTime(queryTime);
  }

  synchronized void cause(Trouble trouble) {
    Run current = run;
    if (current == null) {
      throw ConflictException.noRun();
    }
    if (trouble == Trouble.EXPIRE_KEY) {
      current.expireKey(() -> expire(current.load()));
    } else {
      current.begin(trouble);
    }
  }

  private void expire(Load load) {
    stampede.expire(load.key());
    spring.get(load.springSetup()).expire(load.key());
  }

  @EventListener(ContextClosedEvent.class)
  synchronized void stop() {
    Run current = run;
    if (current != null) {
      current.stop();
    }
  }

  State state() {
    Run current = run;
    return new State(
        current == null ? null : current.report(),
        conditions.troubles(),
        conditions.canFreezeRedis());
  }

  record Herds(Herd spring, Herd stampede) {}

  record State(Run.@Nullable Report run, Set<Trouble> troubles, boolean canFreezeRedis) {}
}
