package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.entry;

import io.github.stampede.StampedeCache;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.cache.Cache;
import org.springframework.cache.support.SimpleValueWrapper;
import org.springframework.core.ParameterizedTypeReference;

/** What the Javadoc of Spring's {@link Cache} promises, and the calls that are added to it. */
@Tag("redis")
class CacheContractTest {
  private static final ParameterizedTypeReference<List<Long>> NUMBERS =
      new ParameterizedTypeReference<>() {};
  private static Node node;

  private final StampedeCache cache = node.cache(UUID.randomUUID().toString());
  private final Product product = new Product("a", 1);

  @BeforeAll
  static void start() {
    node =
        Node.running()
            .with("stampede.caches.strict.cache-nulls=false")
            .with("stampede.caches.off.enabled=false")
            .start();
  }

  @AfterAll
  static void stop() {
    node.close();
  }

  @Test
  void aMissIsNullAndAStoredNullIsAWrapper() {
    cache.put("null", null);

    assertThat(cache.get("missing")).isNull();
    assertThat(cache.get("null")).isEqualTo(new SimpleValueWrapper(null));
    assertThat(cache.get("null", Product.class)).isNull();
    assertThat(cache.get("null", () -> product)).isNull();
  }

  @Test
  void aTypedGetAcceptsSupertypesAndRefusesOtherTypes() {
    cache.put(1, product);
    cache.put(2, 5L);

    assertThat(cache.get(1L, Product.class)).isEqualTo(product);
    assertThat(cache.get("1", Object.class)).isEqualTo(product);
    assertThat(cache.get(1, (Class<Object>) null)).isEqualTo(product);
    assertThat(cache.get(2, long.class)).isEqualTo(5L);
    assertThatThrownBy(() -> cache.get(1, String.class))
        .isInstanceOf(IllegalStateException.class)
        .hasMessageContainingAll(cache.getName(), "Product", "String");
  }

  @Test
  void aLoadersExceptionArrivesWrappedAndStoresNothing() {
    IOException failure = new IOException();

    assertThatThrownBy(
            () ->
                cache.get(
                    "key",
                    () -> {
                      throw failure;
                    }))
        .isInstanceOfSatisfying(
            Cache.ValueRetrievalException.class, e -> assertThat(e.getKey()).isEqualTo("key"))
        .cause()
        .isSameAs(failure);
    assertThat(cache.get("key")).isNull();
  }

  @Test
  void retrieveCompletesWithNullOnAMissAndWithAWrapperOnAHit() {
    cache.put("null", null);
    cache.put("key", product);

    assertThat(Eventually.result(cache.retrieve("missing"))).isNull();
    assertThat(Eventually.result(cache.retrieve("null"))).isEqualTo(new SimpleValueWrapper(null));
    assertThat(Eventually.result(cache.retrieve("key"))).isEqualTo(new SimpleValueWrapper(product));
  }

  @Test
  void putIfAbsentOfAnUnstorableValueStillGivesTheValueThatIsThere() {
    assertThat(cache.putIfAbsent("key", Thread.currentThread())).isNull();
    assertThat(cache.putIfAbsent("key", product)).isNull();

    assertThat(cache.putIfAbsent("key", Thread.currentThread()))
        .isEqualTo(new SimpleValueWrapper(product));
    assertThat(cache.get("key", Product.class)).isEqualTo(product);
  }

  @Test
  void putIfAbsentInACacheThatIsOffStoresNothing() {
    StampedeCache off = node.cache("off");

    assertThat(off.putIfAbsent("key", product)).isNull();
    assertThat(off.putIfAbsent("key", product)).isNull();
    assertThat(off.get("key")).isNull();
  }

  @Test
  void ofManyRacingPutIfAbsentsExactlyOneWins() {
    List<CompletableFuture<Cache.ValueWrapper>> puts =
        IntStream.range(0, 8)
            .mapToObj(i -> Eventually.elsewhere(() -> cache.putIfAbsent("key", i)))
            .toList();

    List<Cache.ValueWrapper> before = puts.stream().map(Eventually::result).toList();

    assertThat(before).containsOnlyOnce((Cache.ValueWrapper) null);
    assertThat(before).containsOnly(null, new SimpleValueWrapper(before.indexOf(null)));
    assertThat(cache.get("key", Integer.class)).isEqualTo(before.indexOf(null));
  }

  @Test
  void immediateEvictionsSayWhetherThereWasAnything() {
    cache.put("a", 1);
    cache.put("b", 2);

    assertThat(cache.evictIfPresent("a")).isTrue();
    assertThat(cache.evictIfPresent("a")).isFalse();
    assertThat(cache.invalidate()).isTrue();
    assertThat(cache.invalidate()).isFalse();
    assertThat(cache.get("b")).isNull();
  }

  @Test
  void everyGetSeesTheWriteBeforeIt() {
    for (int round = 0; round < 1000; round++) {
      cache.put("key", round);
      assertThat(cache.get("key", Integer.class)).isEqualTo(round);
      cache.evict("key");
      assertThat(cache.get("key")).isNull();
    }
  }

  @Test
  void nullIsRefusedWhereItIsNotCached() {
    StampedeCache strict = node.cache("strict");

    assertThatThrownBy(() -> strict.put("key", null))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContainingAll("strict", "cache-nulls");
    assertThatThrownBy(() -> strict.putIfAbsent("key", null))
        .isInstanceOf(IllegalArgumentException.class);
    assertThat(strict.get("key", Product.class, () -> null)).isNull();
    assertThat(strict.get("key")).isNull();
  }

  @Test
  void aKeyWithNoStableFormIsRefusedByName() {
    Runnable lambda = () -> {};

    assertThatThrownBy(() -> cache.get(lambda))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContainingAll(cache.getName(), "Lambda", "key attribute");
  }

  @Test
  void aGenericTypeIsKeptOnAHit() {
    cache.get("key", NUMBERS, () -> List.of(1L));

    assertThat(cache.get("key", NUMBERS, () -> List.of(2L))).containsExactly(1L);
  }

  @Test
  void aLoaderThatAsksForItsOwnKeyRunsThrough() {
    assertThat(cache.get("key", String.class, () -> "outer " + cache.get("key", () -> "inner")))
        .isEqualTo("outer inner");
  }

  @Test
  void getAllLoadsWhatIsMissingAndEvictAllRemovesIt() {
    List<Set<Integer>> asked = new ArrayList<>();
    Function<Set<Integer>, Map<Integer, String>> loader =
        missing -> {
          asked.add(missing);
          return Map.of(1, "one", 2, "loaded");
        };
    cache.put(2, "two");

    assertThat(cache.getAll(List.of(2, 3, 1, 2), String.class, loader))
        .containsExactly(entry(2, "two"), entry(1, "one"));
    cache.evictAll(List.of(1, 2));
    cache.getAll(List.of(1, 2, 3), String.class, loader);

    assertThat(asked).containsExactly(Set.of(3, 1), Set.of(1, 2));
  }

  @Test
  void evictingATagRemovesOnlyItsEntries() {
    cache.get("tagged", Integer.class, List.of(cache.getName(), "other"), () -> 1);
    cache.get("spared", Integer.class, List.of("other"), () -> 1);

    node.manager().evictTag(cache.getName());

    assertThat(cache.get("tagged")).isNull();
    assertThat(cache.get("spared", Integer.class)).isOne();
  }
}
