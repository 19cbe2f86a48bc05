package io.github.stampede.proof.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.store.format.EntryBytes;
import io.github.stampede.internal.store.format.StoredRecord;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class EntryFormatTest {

  private static final long TIME = 1_700_000_000_000L;
  private static final byte[] TEA = "tea".getBytes(UTF_8);

  /** A null payload stands for a null value. */
  private record Fields(
      long writtenAt, long ttl, long loadNanos, int shape, Map<String, Long> tags, byte[] payload) {

    static Fields of(StoredRecord record) {
      byte[] payload = Arrays.copyOfRange(record.bytes(), record.payloadStart(), record.end());
      return new Fields(
          record.writtenAt(),
          record.ttlMillis(),
          record.loadNanos(),
          record.shape(),
          record.tags(),
          record.isNull() ? null : payload);
    }
  }

  @ParameterizedTest
  @EnumSource
  void versionOneIsWrittenAsItAlwaysWas(Golden golden) {
    List<Fields> records = fieldsOf(golden);
    byte[] entry = null;
    for (int i = records.size() - 1; i >= 0; i--) {
      Fields it = records.get(i);
      byte[] draft =
          StoredRecord.draft(it.ttl(), it.loadNanos(), it.shape(), it.tags(), it.payload());
      entry = EntryBytes.assemble(it.writtenAt(), draft, EntryBytes.parse(entry).records());
    }

    assertThat(entry).isEqualTo(golden.bytes());
  }

  @ParameterizedTest
  @EnumSource
  void versionOneIsReadAsItAlwaysWas(Golden golden) {
    assertThat(EntryBytes.parse(golden.bytes()).records().stream().map(Fields::of).toList())
        .usingRecursiveComparison()
        .isEqualTo(fieldsOf(golden));
  }

  @Test
  void anotherVersionIsAMiss() {
    byte[] bytes = Golden.PLAIN.bytes();
    bytes[0] = 2;

    assertThat(EntryBytes.parse(bytes).records()).isEmpty();
  }

  @Test
  void aFlippedBitAnywhereAfterTheTimeIsAMiss() {
    for (int bit = 8 * (1 + StoredRecord.TIME_LENGTH);
        bit < 8 * Golden.TAGGED.bytes().length;
        bit++) {
      byte[] bytes = Golden.TAGGED.bytes();
      bytes[bit / 8] ^= (byte) (1 << bit % 8);

      assertThat(EntryBytes.parse(bytes).records()).as("bit %d", bit).isEmpty();
    }
  }

  private static List<Fields> fieldsOf(Golden golden) {
    Fields plain = new Fields(TIME, 300_000, 1 << 23, 0xcafe0001, Map.of(), TEA);
    Fields nothing = new Fields(TIME + 1, 60_000, 0, 0, Map.of(), null);
    Map<String, Long> tags = new LinkedHashMap<>();
    tags.put("shop:1", 0x1122334455667788L);
    tags.put("é", 2L);
    return switch (golden) {
      case PLAIN -> List.of(plain);
      case NULL -> List.of(nothing);
      case TAGGED -> List.of(new Fields(TIME + 2, 0, 1 << 30, 7, tags, TEA));
      case TWO_RECORDS -> List.of(nothing, plain);
    };
  }
}
