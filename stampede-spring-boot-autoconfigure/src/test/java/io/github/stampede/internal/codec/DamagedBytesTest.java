package io.github.stampede.internal.codec;

import static io.github.stampede.internal.codec.Samples.JSON;
import static io.github.stampede.internal.codec.Samples.read;
import static io.github.stampede.internal.codec.Samples.sealed;
import static io.github.stampede.internal.codec.Samples.sealedJson;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.internal.codec.Samples.Product;
import io.github.stampede.internal.core.UnreadableException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import org.assertj.core.api.Assertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DamagedBytesTest {
  private static void assertMiss(byte[] payload) {
    assertThatThrownBy(() -> read(JSON.untyped(), payload)).isInstanceOf(UnreadableException.class);
  }

  @Test
  void everyFlippedBitAndEveryTruncationIsAMiss() {
    for (Object value : List.of(new Product(1, "a"), "long ".repeat(100))) {
      byte[] payload = JSON.untyped().encode(value).bytes();
      for (int bit = 0; bit < 8 * payload.length; bit++) {
        byte[] damaged = payload.clone();
        damaged[bit / 8] ^= (byte) (1 << (bit % 8));
        assertMiss(damaged);
        assertMiss(Arrays.copyOf(payload, bit / 8));
      }
    }
  }

  @Test
  void aPayloadIsReadFromTheMiddleOfALargerArray() {
    for (String value : List.of("short", "long ".repeat(100))) {
      byte[] payload = JSON.untyped().encode(value).bytes();
      byte[] entry = new byte[payload.length + 20];
      System.arraycopy(payload, 0, entry, 7, payload.length);
      assertThat(JSON.untyped().decode(entry, 7, payload.length).value()).isEqualTo(value);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "null",
        "{}",
        "[1,2000000000]",
        "[1,-1]",
        "[0,0]",
        "[-1]",
        "[99]",
        "1 2",
        "1.5",
        "[22,1]",
        "\"open",
        "[1,1,1,2]",
        "[\"java.lang.ProcessBuilder:47DEQpj8\"]",
        "[\"no.such.Type:47DEQpj8\"]",
        "[7,1,[1,1,[0,1]]]"
      })
  void aMalformedBodyIsAMiss(String body) {
    assertMiss(sealedJson(body));
  }

  @Test
  void bodiesThatWouldExhaustStackMemoryOrTimeAreMisses() {
    assertMiss(sealedJson("[75,".repeat(100_000)));
    assertMiss(sealedJson("[17," + "9".repeat(500_000) + "]"));
    assertMiss(sealed('j', new byte[] {0x7F, -1, -1, -1, 0}));
    String tower = "[3,0]";
    for (int id = 101; id > 1; id--) {
      tower = "[3,2," + tower + ",[0," + id + "]]";
    }
    byte[] hashBomb = sealedJson("[7,1," + tower + "]");
    assertThatThrownBy(() -> read(JSON.untyped(), hashBomb)).hasMessageContaining("hashed");
  }

  @Test
  void mutatedPayloadsGiveAValueOrAMiss() {
    Random random = new Random(1);
    for (byte[] seed : DecodeFuzzer.seeds()) {
      for (int round = 0; round < 25; round++) {
        byte[] input = seed.clone();
        for (int changes = random.nextInt(3); changes >= 0; changes--) {
          input[random.nextInt(input.length)] =
              random.nextBoolean() ? (byte) random.nextInt() : seed[random.nextInt(seed.length)];
        }
        Assertions.assertThatCode(() -> DecodeFuzzer.fuzzerTestOneInput(input))
            .as(HexFormat.of().formatHex(input))
            .doesNotThrowAnyException();
      }
    }
  }
}
