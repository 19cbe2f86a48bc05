package io.github.stampede.internal.copies;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.store.CopyStorage;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CopySlotsTest {
  @ParameterizedTest
  @ValueSource(ints = {2, 3, 5, 8})
  void everyKeysCopiesAreOnDifferentServers(int servers) {
    assertOneCopyEach(servers, slot -> slot * servers / CopyStorage.SLOTS);
  }

  @Test
  void soTheyAreAfterReshardingHasScatteredTheSlots() {
    assertOneCopyEach(3, slot -> slot / 7 % 3);
    assertOneCopyEach(3, slot -> slot < 1000 ? 0 : slot < 2000 ? 1 : 2);
  }

  @Test
  void theEntryStandsInForACopyThatFindsNoServer() {
    assertThat(CopySlots.of(77, 0, slot -> slot)).isEqualTo(77);
    assertThat(CopySlots.of(77, 1, slot -> "the only one")).isEqualTo(77);
  }

  private static void assertOneCopyEach(int servers, IntFunction<Object> serverOf) {
    assertThat(
            IntStream.range(0, CopyStorage.SLOTS)
                .mapToLong(
                    entry ->
                        IntStream.range(0, servers)
                            .mapToObj(copy -> serverOf.apply(CopySlots.of(entry, copy, serverOf)))
                            .distinct()
                            .count())
                .distinct())
        .containsExactly((long) servers);
  }
}
