package io.github.stampede.internal.local;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedePolicy;
import io.github.stampede.autoconfigure.Contexts;
import io.github.stampede.internal.codec.Codecs;
import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.EntryVersion;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Lifespan;
import io.github.stampede.internal.core.Payload;
import io.github.stampede.internal.core.Policy.Local.Eviction;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.manager.ManagerRuntime;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;

class LocalEvictionTest {
  private static final Duration TTL = Duration.ofMinutes(1);
  private static final String LARGE = "x".repeat(100_000);
  private static final int THREE_LARGE = 350_000;
  private static final Codec CODEC =
      Codecs.json(LocalEvictionTest.class.getClassLoader(), List.of(), 16 << 20).untyped();

  private final AtomicLong now = new AtomicLong();
  private final Clock clock = now::incrementAndGet;
  private final Invalidations invalidations = new Invalidations(clock);

  /** A local hit returns the instance that the tier holds, and a read of the store a new one. */
  @ParameterizedTest
  @CsvSource({"lru, 0, 1", "fifo, 1, 0"})
  void thePropertyDecidesWhichKeyAFullTierDrops(String eviction, int kept, int dropped) {
    Contexts.inMemory()
        .withPropertyValues(
            "stampede.caches.a.local.enabled=true",
            "stampede.caches.a.local.max-size=2",
            "stampede.caches.a.local.eviction=" + eviction)
        .run(
            context -> {
              Cache cache = context.getBean(CacheManager.class).getCache("a");
              List<String> held = List.of(hold(cache, 0), hold(cache, 1));
              cache.get(0);

              hold(cache, 2);

              assertThat(cache.get(kept, String.class)).isSameAs(held.get(kept));
              assertThat(cache.get(dropped, String.class))
                  .isEqualTo(held.get(dropped))
                  .isNotSameAs(held.get(dropped));
            });
  }

  @Test
  void codeCanSetItToo() {
    try (StampedeCacheManager manager =
        StampedeCacheManager.builder()
            .inMemory()
            .cache("a", StampedePolicy::localLru)
            .cache("b", StampedePolicy::localFifo)
            .cache("c", policy -> {})
            .build()) {
      assertThat(ManagerRuntime.of(manager).orElseThrow().caches())
          .extracting(cache -> cache.cacheState().policy().local().eviction())
          .containsExactly(Eviction.LRU, Eviction.FIFO, Eviction.TINYLFU);
    }
  }

  @Test
  void anUnknownPolicyStopsStartUp() {
    Contexts.inMemory()
        .withPropertyValues("stampede.defaults.local.eviction=lfu")
        .run(
            context ->
                assertThat(context)
                    .getFailure()
                    .hasStackTraceContaining("stampede.defaults.local.eviction")
                    .hasStackTraceContaining("tinylfu, lru or fifo"));
  }

  @ParameterizedTest
  @CsvSource({"LRU, 0", "FIFO, 1"})
  void bothByteLimitsDropInTheSameOrder(Eviction eviction, int survivor) {
    for (LocalEntries tier :
        List.of(tier(eviction, 1000, THREE_LARGE, 1 << 30), tier(eviction, 1000, 0, THREE_LARGE))) {
      IntStream.range(0, 3).forEach(key -> tier.keep(copy(key, LARGE)));
      tier.find(typedKey(0));

      tier.keep(copy(3, LARGE));

      assertThat(keysIn(tier, 4)).containsExactly(survivor, 2, 3);
    }
  }

  @Test
  void aScanFlushesLruButNotTinyLfu() {
    assertThat(popularKeysAfterAScan(Eviction.LRU)).isEmpty();
    assertThat(popularKeysAfterAScan(Eviction.TINYLFU)).hasSizeGreaterThan(45);
  }

  @ParameterizedTest
  @EnumSource
  void readsDoNotKeepACopyPastTheTtl(Eviction eviction) {
    LocalEntries tier = tier(eviction, 10, 0, 1 << 30);
    tier.keep(copy(0, "value"));

    now.addAndGet(TTL.toNanos() * 3 / 4);
    assertThat(keysIn(tier, 1)).containsExactly(0);
    now.addAndGet(TTL.toNanos() / 2);
    assertThat(keysIn(tier, 1)).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void concurrentWritersKeepTheBoundAndFreeAllMemory(Eviction eviction) {
    LocalMemory memory = new LocalMemory(1 << 30);
    LocalEntries tier = new LocalEntries(100, 0, eviction, memory, TTL, invalidations, clock);

    IntStream.range(0, 5000).parallel().forEach(i -> tier.keep(copy(i % 700, "value")));

    assertThat(tier.size()).isEqualTo(100);
    tier.close();
    assertThat(memory.used()).isZero();
  }

  @ParameterizedTest
  @EnumSource(names = {"LRU", "FIFO"})
  void theByteBoundHoldsWhileKeysAreReplacedRemovedAndExpire(Eviction eviction) {
    long bound = 50_000;
    LocalMemory memory = new LocalMemory(1 << 30);
    LocalEntries tier = new LocalEntries(1000, bound, eviction, memory, TTL, invalidations, clock);

    IntStream.range(0, 20_000)
        .parallel()
        .forEach(
            i -> {
              tier.remove(typedKey(i * 7 % 61).key());
              tier.find(typedKey(i * 3 % 61));
              now.addAndGet(i % 100 == 0 ? TTL.toNanos() / 2 : 0);
              tier.keep(copy(i % 61, "x".repeat(i % 5000)));
            });

    assertThat(tier.bytes()).isBetween(1L, bound);
    tier.close();
    tier.cleanUp();
    assertThat(memory.used()).isZero();
  }

  private List<Integer> popularKeysAfterAScan(Eviction eviction) {
    LocalEntries tier = tier(eviction, 100, 0, 1 << 30);
    IntStream.concat(IntStream.range(0, 1000).map(i -> i % 50), IntStream.range(100, 400))
        .filter(key -> tier.find(typedKey(key)) == null)
        .forEach(key -> tier.keep(copy(key, "value")));
    return keysIn(tier, 50);
  }

  private static String hold(Cache cache, int key) {
    cache.get(key, () -> "value " + key);
    return cache.get(key, String.class);
  }

  private LocalEntries tier(Eviction eviction, long maxSize, long ownBytes, long sharedBytes) {
    return new LocalEntries(
        maxSize, ownBytes, eviction, new LocalMemory(sharedBytes), TTL, invalidations, clock);
  }

  private static List<Integer> keysIn(LocalEntries tier, int below) {
    return IntStream.range(0, below)
        .filter(key -> tier.find(typedKey(key)) != null)
        .boxed()
        .toList();
  }

  private CachedValue copy(int key, String value) {
    byte[] bytes = CODEC.encode(value).bytes();
    long asOf = clock.nanos();
    return new CachedValue(
        typedKey(key),
        Payload.decode(CODEC, bytes, 0, bytes.length),
        Lifespan.of(asOf, 0, 0),
        Set.of(),
        asOf,
        EntryVersion.UNREAD);
  }

  private static TypedKey typedKey(int key) {
    return new TypedKey(Key.of("cache", "key" + key), CODEC);
  }
}
