package io.github.stampede.internal.redis;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.WaiterHint;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.springframework.data.redis.connection.ClusterSlotHashUtil;

/** Keys and messages, for any characters. */
class NamingTest {

  @Provide
  Arbitrary<String> awkward() {
    return Arbitraries.of(
            "a", "u", "3A", "D83D", "%", "{", "}", ":", "*", "?", "[", "]", "\\", "#", "@", " ",
            "\n", "é", "\uD83D", "\uDE00")
        .list()
        .ofMaxSize(6)
        .map(parts -> String.join("", parts));
  }

  @Property(seed = "1")
  void escapedTextSurvivesUtf8AndComesBack(
      @ForAll("awkward") String text, @ForAll Escaping escaping) {
    assertThat(escaping.unescape(Resp.asText(Resp.bytes(escaping.escape(text))))).isEqualTo(text);
  }

  @Property(seed = "2")
  void anEntrysKeysShareASlotAndDifferFromAllOthers(
      @ForAll("awkward") String prefix,
      @ForAll("awkward") String cache,
      @ForAll("awkward") String text) {
    RedisKeyNames names = new RedisKeyNames(prefix);
    RedisKeyNames.EntryKeys family = names.of(new Key(cache, text));
    List<byte[]> keys =
        new ArrayList<>(
            List.of(
                family.entry(),
                family.lease(),
                family.fence(),
                family.backoff(),
                family.evictedAt()));
    assertThat(slots(keys)).isOne();
    assertThat(slots(List.of(names.tag(text), names.tagEvictedAt(text)))).isOne();
    assertThat(
            slots(
                List.of(
                    names.permits(cache).get(0),
                    names.permits(cache).get(1),
                    names.extra(cache, text))))
        .isOne();

    keys.addAll(
        List.of(
            names.tag(cache + ":" + text),
            names.clearedAt(cache),
            names.extra(cache, text),
            names.switches()));
    assertThat(keys.stream().map(Resp::asText))
        .doesNotHaveDuplicates()
        .allMatch(name -> name.matches("(?s)[^{}*?\\[\\\\]*\\{[^{}]+}[^{}]*"));
  }

  @Property(seed = "3")
  void everyNoticeComesBack(
      @ForAll("awkward") String cache, @ForAll("awkward") String text, @ForAll WaiterHint advice) {
    Key key = new Key(cache, text);
    assertThat(
            List.of(
                new Notice.Settled(key, advice),
                new Notice.Evicted(key),
                new Notice.Cleared(cache),
                new Notice.TagEvicted(text),
                new Notice.PermitFreed(cache),
                new Notice.Switched()))
        .allSatisfy(
            notice ->
                assertThat(NoticeMessages.parse(NoticeMessages.encode(notice))).contains(notice));
  }

  @Property(seed = "4")
  void anyBytesAreOneNoticeOrNone(@ForAll("awkward") String typedKey, @ForAll byte[] noise) {
    MessagesFuzzer.fuzzerTestOneInput(noise);
    Stream.of("evicted ", "tag ", "cleared ")
        .forEach(kind -> MessagesFuzzer.fuzzerTestOneInput(Resp.bytes(kind + typedKey)));
  }

  @Example
  void messagesThatAreNotExactAreIgnored() {
    assertThat(
            List.of(
                "",
                "evicted",
                "evicted a",
                "evicted a:%",
                "evicted a:%61",
                "evicted a:%7b",
                "tag %u12",
                "cleared a:b",
                "cleared",
                "switched on",
                "newer a:b"))
        .allMatch(message -> NoticeMessages.parse(Resp.bytes(message)).isEmpty());
    assertThat(NoticeMessages.parse(new byte[] {'t', 'a', 'g', ' ', (byte) 0xFF})).isEmpty();
  }

  private static long slots(List<byte[]> keys) {
    return keys.stream().map(ClusterSlotHashUtil::calculateSlot).distinct().count();
  }
}
