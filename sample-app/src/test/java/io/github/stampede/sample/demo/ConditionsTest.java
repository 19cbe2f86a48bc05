package io.github.stampede.sample.demo;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class ConditionsTest {
  private final List<Runnable> timers = new ArrayList<>();
  private final Conditions conditions = new Conditions(Optional.empty(), delay -> timers::add);

  @Test
  void aBreakWhoseTimeIsUpLastsUntilTheLastCallsHaveEnded() {
    CompletableFuture<Void> ended = conditions.begin(Trouble.BREAK_DATABASE);

    conditions.holdForLastCalls();
    timers.get(0).run();
    assertThat(conditions.troubles()).containsExactly(Trouble.BREAK_DATABASE);
    assertThat(ended).isNotDone();

    conditions.endTroubles();
    assertThat(conditions.troubles()).isEmpty();
    assertThat(ended).isDone();
  }

  @Test
  void aTroubleOfTheNextRunEndsByItsOwnTimerAndNoOther() {
    conditions.begin(Trouble.SLOW_DATABASE);
    conditions.holdForLastCalls();
    conditions.endTroubles();
    conditions.begin(Trouble.SLOW_DATABASE);

    timers.get(0).run();
    assertThat(conditions.troubles()).containsExactly(Trouble.SLOW_DATABASE);
    timers.get(1).run();
    assertThat(conditions.troubles()).isEmpty();
  }
}
