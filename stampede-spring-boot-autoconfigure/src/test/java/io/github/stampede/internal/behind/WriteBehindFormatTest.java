package io.github.stampede.internal.behind;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import io.github.stampede.internal.behind.PositionTable.Position;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.UnreadableException;
import io.github.stampede.testbed.RedisNode;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A backlog holds data that exists nowhere else, so every later release must read these bytes. */
@Tag("redis")
class WriteBehindFormatTest extends WritingFleet {
  private static final String ID_OF_42 = "35527d58bd5ccab61411d61630e430d6";
  private static final String PUT_OF_42 =
      "0100000234320000000000074a34320f2305720000004d4a5b22696f2e6769746875622e7374616d"
          + "706564652e696e7465726e616c2e626568696e642e506f736974696f6e5461626c6524506f736974"
          + "696f6e3a7149664a79363950222c375d80e23965";

  private static final byte[] DELETE_WITH_TENANT_AND_TAG =
      HexFormat.of()
          .parseHex("01" + "01000161" + "00016b" + "0001000174" + "0000000107" + "ffffffff");

  @Test
  void aPutIsStoredUnderTheseNamesAsTheseBytes() {
    node(Setup.LETTUCE).cache().put(42L, new Position(7));

    RedisNode redis = standalone();
    assertThat(Backlog.idOf(new Key("positions", "42"))).isEqualTo(ID_OF_42);
    assertThat(redis.list("KEYS", prefix + "*:x:*"))
        .containsExactlyInAnyOrder(key("queue"), key("pending"), key("state"));
    String version = redis.text("HGET", key("state"), "version");
    byte[] record =
        (byte[]) redis.callBinary(bytes("HGET"), bytes(key("pending")), bytes(ID_OF_42));
    assertThat(HexFormat.of().formatHex(record))
        .isEqualTo(HexFormat.of().formatHex(bytes(version + ":")) + PUT_OF_42);
  }

  @Test
  void aStoredBacklogIsWritten() {
    RedisNode redis = standalone();
    String record = HexFormat.of().formatHex(bytes("1700000000000123:")) + PUT_OF_42;
    redis.callBinary(
        bytes("HSET"), bytes(key("pending")), bytes(ID_OF_42), HexFormat.of().parseHex(record));
    redis.call("XADD", key("queue"), "1700000000000-123", "key", ID_OF_42);
    redis.call("HSET", key("state"), "version", "1700000000000123");

    node(Setup.LETTUCE).flush();

    assertThat(table.rows).containsOnly(entry(42L, new Position(7)));
    assertThat(table.changes().get(0).version()).isEqualTo(1700000000000123L);
  }

  @Test
  void aTenantATagAndADeletionKeepTheirBytes() {
    StoredPut put = new StoredPut("a", "k", List.of("t"), new byte[] {7}, null);

    assertThat(put.toBytes()).isEqualTo(DELETE_WITH_TENANT_AND_TAG);
    assertThat(StoredPut.parse(DELETE_WITH_TENANT_AND_TAG))
        .usingRecursiveComparison()
        .isEqualTo(put);
  }

  @Test
  void aPutThatIsCutShortIsUnreadable() {
    for (int length = 0; length < DELETE_WITH_TENANT_AND_TAG.length; length++) {
      byte[] cut = Arrays.copyOf(DELETE_WITH_TENANT_AND_TAG, length);
      assertThatThrownBy(() -> StoredPut.parse(cut)).isInstanceOf(UnreadableException.class);
    }
  }

  private String key(String name) {
    return prefix + "{#positions#5}:x:" + name;
  }

  private static byte[] bytes(String text) {
    return text.getBytes(UTF_8);
  }
}
