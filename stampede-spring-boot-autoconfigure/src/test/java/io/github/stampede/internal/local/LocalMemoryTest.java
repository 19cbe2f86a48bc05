package io.github.stampede.internal.local;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.codec.Codecs;
import io.github.stampede.internal.core.CachedValue;
import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.EntryVersion;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Lifespan;
import io.github.stampede.internal.core.Payload;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TypedKey;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LocalMemoryTest {
  private static final int LIMIT = 1_050_000;
  private static final String LARGE = "x".repeat(100_000);
  private static final Duration TTL = Duration.ofMinutes(1);
  private static final Codec CODEC =
      Codecs.json(LocalMemoryTest.class.getClassLoader(), List.of(), 16 << 20).untyped();

  private final AtomicLong now = new AtomicLong();
  private final Clock clock = now::incrementAndGet;
  private final Invalidations invalidations = new Invalidations(clock);
  private final LocalMemory memory = new LocalMemory(LIMIT);

  @Test
  void valuesThatCompressWellAreWeighedAsTheyAreHeld() {
    LocalEntries shared = cache(0);
    LocalEntries bounded = new LocalEntries(1000, 350_000, TTL, invalidations, clock);

    fill(shared, 50, LARGE);
    fill(bounded, 50, LARGE);

    assertThat(CODEC.encode(LARGE).bytes()).hasSizeLessThan(1000);
    assertThat(shared.size()).isEqualTo(10);
    assertThat(bounded.size()).isEqualTo(3);
  }

  @Test
  void allCachesTogetherKeepTheLimitAndShareItEvenly() {
    List<LocalEntries> caches = IntStream.range(0, 5).mapToObj(i -> cache(0)).toList();

    caches.forEach(cache -> fill(cache, 50, LARGE));

    assertThat(caches).extracting(LocalEntries::size).containsOnly(2L);
  }

  @Test
  void aCacheKeepsItsOwnLimitWithinTheSharedOne() {
    LocalEntries cache = cache(350_000);

    fill(cache, 50, LARGE);

    assertThat(cache.size()).isEqualTo(3);
  }

  @Test
  void aCacheOfLargeValuesDoesNotCrowdOutOneOfSmallValues() {
    LocalEntries small = cache(0);
    fill(small, 200, "small");

    fill(cache(0), 50, LARGE);

    assertThat(small.size()).isEqualTo(200);
    assertThat(memory.used()).isBetween(LIMIT - 110_000L, (long) LIMIT);
  }

  @Test
  void aValueThatCanNeverFitDisplacesOnlyItsOlderCopy() {
    LocalEntries cache = cache(0);
    fill(cache, 5, LARGE);

    cache.keep(copy(0, payload(LARGE.repeat(11))));

    assertThat(cache.find(typedKey(0))).isNull();
    assertThat(cache.size()).isEqualTo(4);
  }

  @Test
  void theExpiredValuesOfAnIdleCacheMakeRoom() {
    fill(cache(0), 3, LARGE);
    now.addAndGet(TTL.multipliedBy(2).toNanos());
    LocalEntries busy = cache(0);

    fill(busy, 50, LARGE);

    assertThat(busy.size()).isEqualTo(10);
  }

  @Test
  void aMutableValueIsHeldAsBytesAloneAndItsFirstHitStillSkipsTheDecoding() {
    LocalEntries cache = cache(0);
    List<WeakReference<Object>> decoded = new ArrayList<>();
    Codec watched =
        new Codec() {
          @Override
          public int shape() {
            return UNTYPED;
          }

          @Override
          public Encoded encode(Object value) {
            return CODEC.encode(value);
          }

          @Override
          public Decoded decode(byte[] bytes, int offset, int length) {
            Decoded result = CODEC.decode(bytes, offset, length);
            decoded.add(new WeakReference<>(result.value()));
            return result;
          }
        };
    List<String> mutable = new ArrayList<>(List.of(LARGE));
    byte[] bytes = CODEC.encode(mutable).bytes();
    Payload justLoaded = Payload.decode(watched, bytes, 0, bytes.length);
    cache.keep(copy(0, justLoaded));
    assertThat(cache.find(typedKey(0)).payload().value()).isEqualTo(mutable);
    assertThat(decoded).hasSize(1);
    assertThat(justLoaded.value()).isEqualTo(mutable);
    cache.keep(copy(1, Payload.decode(watched, bytes, 0, bytes.length)));

    System.gc();

    assertThat(decoded.get(2).get()).isNull();
    assertThat(memory.used()).isLessThan(5000);
    assertThat(cache.find(typedKey(1)).payload().value()).isEqualTo(mutable);
  }

  @Test
  void aSharedInstanceIsWeighedAsAnInstanceEvenIfItsFieldsAreHidden() {
    BitSet bits = new BitSet();
    bits.set(0, 8 * LARGE.length());
    for (Object mutable : List.of(new ArrayList<>(List.of(LARGE)), bits)) {
      LocalEntries cache = cache(0);

      IntStream.range(0, 50)
          .forEach(i -> cache.keep(copy(i, payload(mutable).sharingOneInstance())));

      assertThat(cache.size()).isBetween(5L, 10L);
      cache.close();
    }
  }

  @Test
  void everyByteIsGivenBackHoweverItsCopyWent() {
    List<LocalEntries> caches = List.of(cache(0), cache(0), cache(200_000));
    List<Payload> payloads =
        List.of(Payload.NULL, payload("small"), payload(LARGE), payload(LARGE.repeat(11)));

    IntStream.range(0, 4)
        .parallel()
        .forEach(
            seed -> {
              SplittableRandom random = new SplittableRandom(seed);
              for (int i = 0; i < 2000; i++) {
                LocalEntries cache = caches.get(random.nextInt(3));
                CachedValue copy = copy(random.nextInt(40), payloads.get(random.nextInt(4)));
                switch (random.nextInt(100)) {
                  case 0 -> cache.clear("cache");
                  case 1 -> cache.empty();
                  case 2 -> now.addAndGet(TTL.toNanos() / 2);
                  case 3, 4, 5 -> cache.remove(copy.typedKey().key());
                  case 6, 7, 8 -> {
                    invalidations.ofKey(copy.typedKey().key());
                    cache.keep(copy);
                  }
                  default -> cache.keep(copy);
                }
              }
            });

    assertThat(memory.used()).isLessThanOrEqualTo(LIMIT);
    caches.forEach(LocalEntries::close);
    fill(caches.get(0), 1, LARGE);
    assertThat(memory.used()).isZero();
  }

  private LocalEntries cache(long maxBytes) {
    return new LocalEntries(
        1000, maxBytes, Policy.Local.Eviction.TINYLFU, memory, TTL, invalidations, clock);
  }

  private void fill(LocalEntries cache, int count, Object value) {
    IntStream.range(0, count).forEach(i -> cache.keep(copy(i, payload(value))));
  }

  private CachedValue copy(int key, Payload payload) {
    long asOf = clock.nanos();
    return new CachedValue(
        typedKey(key), payload, Lifespan.of(asOf, 0, 0), Set.of(), asOf, EntryVersion.UNREAD);
  }

  private static TypedKey typedKey(int key) {
    return new TypedKey(Key.of("cache", "key" + key), CODEC);
  }

  private static Payload payload(Object value) {
    byte[] bytes = CODEC.encode(value).bytes();
    return Payload.decode(CODEC, bytes, 0, bytes.length);
  }
}
