package io.github.stampede.internal.codec;

import static io.github.stampede.internal.codec.Samples.JSON;
import static io.github.stampede.internal.codec.Samples.MAX_SIZE;
import static io.github.stampede.internal.codec.Samples.builtIns;
import static io.github.stampede.internal.codec.Samples.describe;
import static io.github.stampede.internal.codec.Samples.read;
import static io.github.stampede.internal.codec.Samples.type;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.github.stampede.internal.codec.Samples.Dog;
import io.github.stampede.internal.codec.Samples.Product;
import io.github.stampede.internal.codec.graph.JdkStreamAdapter;
import io.github.stampede.internal.codec.graph.TypeAdapters;
import io.github.stampede.internal.codec.type.BodySerializer;
import io.github.stampede.internal.codec.type.Fingerprint;
import io.github.stampede.internal.core.Codec;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.json.JsonFactory;

/** Payloads outlive releases. If a test here fails, nodes of two releases would disagree. */
class StoredFormatTest {
  static List<byte[]> golden() throws IOException {
    try (InputStream in = StoredFormatTest.class.getResourceAsStream("golden-payloads.txt")) {
      return new String(in.readAllBytes(), StandardCharsets.US_ASCII)
          .lines()
          .map(Base64.getDecoder()::decode)
          .toList();
    }
  }

  @Test
  void goldenPayloadsAreStillReadAndStillWritten() throws IOException {
    List<Object> values = builtIns();
    List<byte[]> golden = golden();
    assertThat(golden).hasSameSizeAs(values);
    for (int i = 0; i < values.size(); i++) {
      Object value = values.get(i);
      assertThat(describe(read(JSON.untyped(), golden.get(i)))).isEqualTo(describe(value));
      // A compressor may improve, and the JDK may add to its serial forms.
      if (golden.get(i)[0] == 'J' && TypeAdapters.ofValue(value) != JdkStreamAdapter.INSTANCE) {
        assertThat(JSON.untyped().encode(value).bytes())
            .as(describe(value))
            .isEqualTo(golden.get(i));
      }
    }
  }

  @Test
  void aRecordIsItsLabelAndComponents() {
    assertThat(body(List.of(new Product(1, "a"), new Product(2, null))))
        .isEqualTo("[3,2,[\"" + Product.class.getName() + ":0jhRiPng\",1,\"a\"],[-1,2,null]]");
  }

  static final class Unsorted {
    String second = "b";
    String first = "a";
  }

  @Test
  void anObjectsFieldsAreInTheOrderOfTheirNames() {
    assertThat(body(new Unsorted())).endsWith(",\"a\",\"b\"]");
  }

  @Test
  void onlyEscapesThatTheFirstReleaseReadsAreWritten() {
    assertThat(body("\b\f\r\u001f/\ud800x\udc00"))
        .isEqualTo("\"\\u0008\\u000c\\u000d\\u001f/\\ud800x\\udc00\"");
  }

  @Test
  void stringsAndNumbersBeyondJacksonsDefaultLimitsAreRead() {
    Codec large = Codecs.json(Samples.LOADER, List.of(), 32 << 20).untyped();
    for (Object value :
        List.of(
            "a".repeat(21_000_000),
            new BigDecimal("9".repeat(9_000) + ".50"),
            BigInteger.TEN.pow(9_999))) {
      assertThat(Samples.copy(large, value).equals(value)).as(value.getClass().getName()).isTrue();
    }
  }

  @Test
  void shapesAndFingerprintsAreFixed() {
    assertThat(JSON.forType(type(List.class, Product.class)).shape()).isEqualTo(1247898263);
    assertThat(Fingerprint.of(Dog.class)).isEqualTo("4t-vMxtf");
  }

  @Test
  void bothJacksonGenerationsParseEveryBodyAlike() throws IOException {
    var jackson2 = new ObjectMapper();
    for (Object value : builtIns()) {
      String body = body(value);
      Object parsed = jackson2.readValue(body, Object.class);
      try (var jackson3 = new JsonFactory().createParser(ObjectReadContext.empty(), body);
          var expected = jackson2.createParser(body)) {
        while (expected.nextToken() != null) {
          assertThat(jackson3.nextToken().name()).isEqualTo(expected.currentToken().name());
          assertThat(jackson3.getString()).isEqualTo(expected.getText());
        }
        assertThat(jackson3.nextToken()).isNull();
      }
      if (value instanceof String) {
        assertThat(parsed).isEqualTo(value);
      }
    }
  }

  private static String body(Object value) {
    byte[] payload = JSON.untyped().encode(value).bytes();
    BodySerializer asText =
        new BodySerializer() {
          @Override
          public Codec.Encoded write(Object unused) {
            throw new UnsupportedOperationException();
          }

          @Override
          public Codec.Decoded read(byte[] bytes, int offset, int length) {
            return new Codec.Decoded(
                new String(bytes, offset, length, StandardCharsets.UTF_8), true);
          }
        };
    return (String)
        new Envelope(MAX_SIZE, Compression.LZ4)
            .open(payload, 0, payload.length, Map.of(Envelope.Kind.JSON, asText))
            .value();
  }
}
