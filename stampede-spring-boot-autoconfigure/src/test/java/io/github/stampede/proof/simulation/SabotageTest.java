package io.github.stampede.proof.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.core.OverridingClassLoader;

/** A checker that finds nothing proves something only if it can find a bug. */
@ExtendWith(Quiet.class)
class SabotageTest {

  private static final long MOST_SEEDS = 5000;

  @ParameterizedTest
  @EnumSource
  void theCheckerCatches(Sabotage sabotage) throws ReflectiveOperationException {
    long seed =
        (long)
            sabotaged(sabotage)
                .loadClass(Seeds.class.getName())
                .getMethod("firstToBreak", String.class, long.class)
                .invoke(null, sabotage.breaks.name(), MOST_SEEDS);

    System.out.println(sabotage + " breaks " + sabotage.breaks + " at seed " + seed);
    assertThat(seed).as("the first seed that breaks %s", sabotage.breaks).isNotNegative();
    assertThat(new Simulation(seed, null).run()).as("that seed on the real product").isEmpty();
  }

  /** Loads a second copy of the product and of the simulation. */
  private static ClassLoader sabotaged(Sabotage sabotage) {
    return new OverridingClassLoader(SabotageTest.class.getClassLoader()) {
      @Override
      protected boolean isEligibleForOverriding(String className) {
        return className.startsWith("io.github.stampede.");
      }

      @Override
      protected byte[] transformIfNecessary(String name, byte[] bytes) {
        return name.equals(sabotage.className) ? sabotage.applyTo(bytes) : bytes;
      }
    };
  }
}
