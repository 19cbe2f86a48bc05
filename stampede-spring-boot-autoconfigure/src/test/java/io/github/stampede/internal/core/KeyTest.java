package io.github.stampede.internal.core;

import static org.assertj.core.api.Assertions.assertThat;

import net.jqwik.api.Assume;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class KeyTest {
  @Property(seed = "1", tries = 300)
  void differentTextsStayDifferentAndShortAtAnyLength(
      @ForAll @IntRange(max = 400) int common, @ForAll String one, @ForAll String other) {
    Assume.that(!one.equals(other));
    String start = "k".repeat(common);

    assertThat(Key.of("cache", start + one)).isNotEqualTo(Key.of("cache", start + other));
    assertThat(Key.of("cache", start + one).text()).hasSizeLessThanOrEqualTo(Key.MAX_TEXT);
  }

  @Test
  void aTextCannotPoseAsTheShortFormOfAnother() {
    Key shortened = Key.of("cache", "k".repeat(1000));

    assertThat(Key.of("cache", shortened.text())).isNotEqualTo(shortened);
  }

  @Test
  void longTextsThatDifferOnlyInAnUnpairedSurrogateStayDifferent() {
    String start = "k".repeat(1000);

    assertThat(Key.of("cache", start + (char) 0xD800))
        .isNotEqualTo(Key.of("cache", start + (char) 0xD801));
  }
}
