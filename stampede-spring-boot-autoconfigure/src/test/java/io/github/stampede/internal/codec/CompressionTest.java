package io.github.stampede.internal.codec;

import static io.github.stampede.internal.codec.Samples.JSON;
import static io.github.stampede.internal.codec.Samples.read;
import static io.github.stampede.internal.codec.Samples.sealed;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.StampedeCacheManager;
import io.github.stampede.autoconfigure.Contexts;
import io.github.stampede.internal.core.UnreadableException;
import io.github.stampede.internal.manager.ManagerRuntime;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.core.io.ClassPathResource;

class CompressionTest {
  private static final List<String> VALUE =
      IntStream.range(0, 20_000).mapToObj(i -> "item " + i * 7919).toList();

  private static byte[] payload(Compression compression, Object value) {
    return JSON.writing(compression).untyped().encode(value).bytes();
  }

  @ParameterizedTest
  @EnumSource
  void aNodeReadsWhatAnyOtherWroteWhateverItsOwnSetting(Compression written) {
    for (Compression own : Compression.values()) {
      for (Object value : List.of(VALUE, "a".repeat(1_000_000), "short")) {
        assertThat(read(JSON.writing(own).untyped(), payload(written, value))).isEqualTo(value);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"deflate", "zstd"})
  void thePropertyChoosesASmallerForm(String name) {
    Contexts.inMemory()
        .withPropertyValues("stampede.compression=" + name)
        .run(
            context -> {
              Codecs codecs =
                  ManagerRuntime.of(context.getBean(StampedeCacheManager.class))
                      .orElseThrow()
                      .codecs();
              assertThat(codecs.untyped().encode(VALUE).bytes())
                  .hasSizeLessThan(payload(Compression.LZ4, VALUE).length);
            });
  }

  @Test
  void withoutCompressionALargeBodyIsStoredAsItIs() {
    String text = "a".repeat(1000);
    assertThat(payload(Compression.NONE, text)).isEqualTo(Samples.sealedJson('"' + text + '"'));
  }

  @Test
  void aDeflatedBodyIsItsLengthAndARawStream() {
    byte[] golden = sealed((char) 0xCA, HexFormat.of().parseHex("00000005534a4c4a560200"));

    assertThat(read(JSON.untyped(), golden)).isEqualTo("abc");
  }

  @ParameterizedTest
  @EnumSource(names = {"LZ4", "DEFLATE", "ZSTD"})
  void aBlockThatIsNotAsLongAsItClaimsIsAMiss(Compression compression) {
    byte[] payload = payload(compression, VALUE);
    char kind = (char) Byte.toUnsignedInt(payload[0]);
    byte[] body = Arrays.copyOfRange(payload, 1, payload.length - Integer.BYTES);
    int size = ByteBuffer.wrap(body).getInt();

    assertThat(read(JSON.untyped(), sealed(kind, body))).isEqualTo(VALUE);
    assertMiss(sealed(kind, Arrays.copyOf(body, body.length / 2)));
    for (int claimed : new int[] {-1, 0, size - 1, size + 1, Integer.MAX_VALUE}) {
      ByteBuffer.wrap(body).putInt(claimed);
      assertMiss(sealed(kind, body));
    }
  }

  @Test
  void aZstandardBodyIsItsLengthAndAFrameThatUsesTheDictionary() {
    byte[] golden =
        sealed(
            (char) 0xEA,
            HexFormat.of()
                .parseHex(
                    "0000004a28b52ffd00006d0100334308f2e9dc592dcd1cedfac389fbbf5c5fb49df118b687d77a8e7f04e7a6bbbf36abc8020c612ba8cbea4c1d"));

    assertThat(read(JSON.untyped(), golden))
        .isEqualTo("Stored values, which have this form, must open with the same dictionary.");
  }

  @Test
  void theZstandardDictionaryNeverChanges() throws Exception {
    byte[] dictionary =
        new ClassPathResource("json.zdict", Compression.class).getContentAsByteArray();

    assertThat(MessageDigest.getInstance("SHA-256").digest(dictionary))
        .asHexString()
        .isEqualToIgnoringCase("aa2634bacae95ef26a87118fb5b9bfad00ac5c65859ccff3549e347f68b00cc4");
  }

  @Test
  void zstandardStopsStartUpIfItsLibraryIsMissing() {
    Contexts.inMemory()
        .withClassLoader(new FilteredClassLoader("com.github.luben"))
        .withPropertyValues("stampede.compression=zstd")
        .run(
            context ->
                assertThat(context)
                    .getFailure()
                    .rootCause()
                    .hasMessageContaining("Add the dependency com.github.luben:zstd-jni"));
  }

  @Test
  void threadsCompressAndExpandSideBySide() {
    IntStream.range(0, 2000)
        .parallel()
        .mapToObj(i -> ("value " + i).repeat(100))
        .forEach(
            value ->
                assertThat(read(JSON.untyped(), payload(Compression.ZSTD, value)))
                    .isEqualTo(value));
  }

  @Test
  void anLz4BodyIsItsLengthAndABlock() {
    assertThat(read(JSON.untyped(), lz4("242261" + "0100" + "80" + "6262626262626222")))
        .isEqualTo("a".repeat(9) + "b".repeat(7));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "", // no block
        "242261" + "0300" + "80" + "6262626262626222", // a match from before the start
        "242261" + "0000" + "80" + "6262626262626222", // a match at no distance
        "2F2261" + "0100FF00" + "80" + "6262626262626222", // a match past the end
        "242261" + "01", // half a distance
        "242261" + "0100" + "80" + "62626262626222" // a literal that only the checksum could supply
      })
  void aDamagedLz4BlockIsAMiss(String block) {
    assertMiss(lz4(block));
  }

  private static byte[] lz4(String block) {
    return sealed('j', HexFormat.of().parseHex("00000012" + block));
  }

  private static void assertMiss(byte[] payload) {
    assertThatThrownBy(() -> read(JSON.untyped(), payload)).isInstanceOf(UnreadableException.class);
  }
}
