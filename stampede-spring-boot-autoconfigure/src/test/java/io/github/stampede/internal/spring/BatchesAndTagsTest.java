package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import io.github.stampede.autoconfigure.Contexts;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.CacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;

/** Methods that work on many keys. */
@Tag("redis")
class BatchesAndTagsTest {
  private static final Shop.Ledger ledger = new Shop.Ledger();
  private static List<Node> nodes;

  private final Shop shop = nodes.get(0).bean(Shop.class);
  private final Shop otherNode = nodes.get(1).bean(Shop.class);

  @BeforeAll
  static void start() {
    Node.Plan plan =
        Node.running(Shop.class)
            .sharing(ledger)
            .with("stampede.defaults.lease=60s", "stampede.defaults.beta=0");
    nodes = Stream.generate(plan::start).limit(4).toList();
  }

  @AfterAll
  static void stop() {
    nodes.forEach(Node::close);
  }

  @BeforeEach
  void empty() {
    nodes.get(0).cache("items").clear();
    nodes.get(0).cache("pages").clear();
    ledger.batches.clear();
  }

  @Test
  void aBatchLoadsOnlyWhatIsMissingAndKeepsTheCallersOrder() {
    shop.find(2);

    assertThat(otherNode.findAll(List.of(3L, 2L, 1L, 3L)))
        .containsExactly(entry(3L, "3"), entry(2L, "2"), entry(1L, "1"));
    assertThat(shop.find(3)).isEqualTo("3");
    assertThat(ledger.batches).containsExactly(List.of(2L), List.of(3L, 1L));
  }

  @Test
  void absentIdsAreRememberedAndVetoedOnesAreNot() {
    shop.findAll(List.of(10L, -1L));

    assertThat(shop.findAll(List.of(10L, -1L))).containsExactly(entry(-1L, "-1"));
    assertThat(shop.find(10)).isNull();
    assertThat(ledger.batches).containsExactly(List.of(10L, -1L), List.of(-1L));
  }

  @Test
  void anEmptyBatchCallsNothing() {
    assertThat(shop.findAll(List.of())).isEmpty();
    assertThat(ledger.batches).isEmpty();
  }

  @Test
  void otherArgumentsArePartOfEachKey() {
    shop.translateAll("en", Set.of(1L));

    assertThat(shop.translateAll("fr", Set.of(1L))).containsExactly(entry(1L, "fr1"));
    assertThat(shop.translate("en", 1)).isEqualTo("en1");
    assertThat(ledger.batches).hasSize(2);
  }

  @Test
  void overlappingBatchesOnFourNodesLoadEachIdOnce() {
    List<CompletableFuture<Map<Long, String>>> calls = new ArrayList<>();
    for (int i = 0; i < nodes.size(); i++) {
      Shop node = nodes.get(i).bean(Shop.class);
      List<Long> ids = ids(i * 25L, i * 25L + 100);
      calls.add(Eventually.elsewhere(() -> node.findAll(ids)));
    }

    assertThat(calls).map(Eventually::result).allSatisfy(found -> assertThat(found).hasSize(90));
    assertThat(ledger.batches.stream().flatMap(List::stream))
        .containsExactlyInAnyOrderElementsOf(ids(0, 175));
  }

  @Test
  void keysAndTagsEvictSingleIdsOfABatch() {
    shop.findAll(ids(1, 6));

    otherNode.changed(1, 2);
    otherNode.changed(3);
    otherNode.changed();
    otherNode.retag("item:5");
    shop.findAll(ids(1, 6));

    assertThat(ledger.batches).last().isEqualTo(List.of(1L, 2L, 3L, 5L));
  }

  @Test
  void aTagSpansCachesAndAnyOneOfAnEntrysTagsEvictsIt() {
    shop.find(1);
    UUID tagged = shop.page(1, List.of("item:1", "item:2"));
    UUID spared = shop.page(2, "nothing");

    otherNode.retag(new String[] {"item:1"});
    otherNode.retag("nothing");

    assertThat(shop.page(1, List.of("item:2", "item:1"))).isNotEqualTo(tagged);
    assertThat(shop.page(2, "nothing")).isEqualTo(spared);
    shop.find(1);
    assertThat(ledger.batches).hasSize(2);
  }

  @Test
  void moreTagsThanOneBurstCanBeEvicted() {
    UUID tagged = shop.page(1, "z");

    shop.retag(Stream.concat(ids(0, 1500).stream().map(String::valueOf), Stream.of("z")).toList());

    assertThat(shop.page(1, "z")).isNotEqualTo(tagged);
  }

  static Stream<Arguments> badInput() {
    return Stream.of(
        bad(shop -> shop.findAll(null), "Shop.findAll", "empty collection"),
        bad(shop -> shop.findAll(Arrays.asList(1L, null)), "Shop.findAll", "null id"),
        bad(shop -> shop.findAll(ids(0, 100_001)), "Shop.findAll", "smaller batches"),
        bad(shop -> shop.byParity(List.of(1L, 3L)), "Shop.byParity", "a key of its own"),
        bad(shop -> shop.page(1, 7), "Shop.page", "a tag is text"),
        bad(shop -> shop.page(1, null), "Shop.page", "a tag is text"),
        bad(shop -> shop.page(1, ""), "Shop.page", "from 1 to 256"),
        bad(shop -> shop.page(1, "x".repeat(257)), "Shop.page", "from 1 to 256"),
        bad(shop -> shop.page(1, "\ud800"), "Shop.page", "well-formed"),
        bad(
            shop -> shop.page(1, ids(0, 64).stream().map(String::valueOf).toList()),
            "Shop.page",
            "limit is 64"),
        bad(shop -> shop.retag(List.of(7)), "Shop.retag", "a tag is text"));
  }

  @ParameterizedTest(name = "{1}: {2}")
  @MethodSource("badInput")
  void badInputNamesTheMethodAndTheRemedy(Consumer<Shop> call, String method, String remedy) {
    assertThatThrownBy(() -> call.accept(shop))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContainingAll(method, remedy);
    assertThat(ledger.batches).isEmpty();
  }

  @Test
  void onAnotherManagerBatchesAreCachedAndATagClearsItsCaches() {
    Contexts.inMemory()
        .withBean(CacheManager.class, ConcurrentMapCacheManager::new)
        .withBean(Shop.class, () -> new Shop(ledger))
        .run(
            context -> {
              Shop plain = context.getBean(Shop.class);
              plain.find(2);
              assertThat(plain.findAll(List.of(3L, 2L, 10L)))
                  .containsExactly(entry(3L, "3"), entry(2L, "2"));
              plain.changed(2);
              plain.findAll(List.of(2L, 3L));
              plain.retag("item:3");
              plain.find(3);
            });

    assertThat(ledger.batches)
        .containsExactly(List.of(2L), List.of(3L, 10L), List.of(2L), List.of(3L));
  }

  private static Arguments bad(Consumer<Shop> call, String method, String remedy) {
    return Arguments.of(call, method, remedy);
  }

  private static List<Long> ids(long from, long until) {
    return LongStream.range(from, until).boxed().toList();
  }
}
