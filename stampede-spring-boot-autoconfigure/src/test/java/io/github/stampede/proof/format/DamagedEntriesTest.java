package io.github.stampede.proof.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Runs the fuzz target on its seeds and on their near neighbours. */
class DamagedEntriesTest {

  @Test
  void theFuzzTargetReachesBothAValueAndAMiss() {
    List<byte[]> seeds = EntryFuzzer.seeds();
    byte[] sound = seeds.get(seeds.size() - 1);
    byte[] unsealed = sound.clone();
    unsealed[8]++;

    assertThat(EntryFuzzer.read(sound).value()).isEqualTo("tea");
    assertThat(EntryFuzzer.read(unsealed).isPresent()).isFalse();
    assertThat(EntryFuzzer.sealed(unsealed)).isEqualTo(sound);
  }

  @Test
  void anEntryCutShortOrChangedInAnyByteIsAValueOrAMiss() {
    for (byte[] seed : EntryFuzzer.seeds()) {
      for (int i = 0; i < seed.length; i++) {
        survives(Arrays.copyOf(seed, i));
        for (int value : new int[] {0x00, 0x01, 0x02, 0x7f, 0x80, 0xff}) {
          byte[] changed = seed.clone();
          changed[i] = (byte) value;
          survives(changed);
        }
      }
    }
  }

  private static void survives(byte[] input) {
    assertThatCode(() -> EntryFuzzer.fuzzerTestOneInput(input))
        .as(HexFormat.of().formatHex(input))
        .doesNotThrowAnyException();
  }
}
