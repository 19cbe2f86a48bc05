package io.github.stampede.internal.store.filter;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.many.EngineNode;
import io.github.stampede.many.Resources;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Commands in every order that a slow network, a retry or a failover can give them. */
abstract class FilterStorageTest {
  private static final long KEEPER = -7;
  private static final long RIVAL = 8;
  private static final FilterSize SMALL = FilterSize.of(100, 0.01);

  @RegisterExtension final Resources resources = new Resources();
  FilterStorage storage;

  abstract FilterStorage open();

  @BeforeEach
  void becomeTheKeeper() {
    storage = open();
    assertThat(storage.tend(KEEPER).join()).isEqualTo(FilterStorage.Duty.BUILD);
  }

  @Test
  void everyKeyMightExistUntilTheLastChunkIsIn() {
    assertThat(passes(2)).isTrue();
    String build = begin(SMALL);
    Bitmap bitmap = bitmapOf(SMALL, 1);
    storage.fill(build, 0, bitmap.chunk(0, 1000)).join();
    assertThat(passes(2)).isTrue();

    storage.fill(build, 1000, bitmap.chunk(1000, SMALL.bytes())).join();

    assertThat(passes(1)).isTrue();
    assertThat(passes(2)).isFalse();
    assertThat(storage.tend(KEEPER).join()).isEqualTo(FilterStorage.Duty.KEEP);
  }

  @Test
  void keysAddedBeforeDuringAndAfterTheChunksAreAllKept() {
    FilterSize geometry = FilterSize.of(4000, 0.05);
    String build = begin(geometry);
    Bitmap source = bitmapOf(geometry, LongStream.range(0, 2000).toArray());
    add(LongStream.range(2000, 2500));
    storage.fill(build, 0, source.chunk(0, 2000)).join();
    add(LongStream.range(2500, 3000));
    storage.fill(build, 2000, source.chunk(2000, geometry.bytes())).join();
    add(LongStream.range(3000, 3500));
    storage.fill(build, 0, source.chunk(0, 2000)).join();

    Bitmap expected = bitmapOf(geometry, LongStream.range(0, 3500).toArray());
    List<CompletableFuture<Boolean>> answers =
        LongStream.range(0, 6000).mapToObj(id -> storage.mightContain(probe(id))).toList();
    for (int id = 0; id < answers.size(); id++) {
      assertThat(answers.get(id).join())
          .as("id %d", id)
          .isEqualTo(expected.mightContain(probe(id)));
    }
  }

  @Test
  void aBuildCannotFinishOnceTheFilterWasDropped() {
    String build = begin(SMALL);
    storage.drop().join();

    assertThat(finish(build)).isFalse();
    assertThat(passes(2)).isTrue();
  }

  @Test
  void aBeginThatRunsAgainEndsTheBuildWhoseKeysItWiped() {
    String build = begin(SMALL);
    storage.add(probe(2)).join();
    begin(SMALL);

    assertThat(finish(build)).isFalse();
    assertThat(passes(2)).isTrue();
  }

  @Test
  void aBuildWithALostChunkCannotFinish() {
    String build = begin(SMALL);

    assertThat(storage.fill(build, 1000, new byte[SMALL.bytes() - 1000]).join()).isFalse();
    assertThat(passes(2)).isTrue();
  }

  @Test
  void onlyTheKeeperBuildsUntilItResigns() {
    assertThat(storage.tend(RIVAL).join()).isEqualTo(FilterStorage.Duty.NONE);
    assertThat(storage.begin(RIVAL, SMALL).join()).isEmpty();
    storage.resign(RIVAL).join();
    assertThat(storage.tend(RIVAL).join()).isEqualTo(FilterStorage.Duty.NONE);

    storage.resign(KEEPER).join();

    assertThat(storage.tend(RIVAL).join()).isEqualTo(FilterStorage.Duty.BUILD);
    assertThat(storage.begin(KEEPER, SMALL).join()).isEmpty();
  }

  void build() {
    assertThat(finish(begin(SMALL))).isTrue();
    assertThat(passes(2)).isFalse();
  }

  boolean passes(long id) {
    return storage.mightContain(probe(id)).join();
  }

  String begin(FilterSize geometry) {
    return storage.begin(KEEPER, geometry).join().orElseThrow();
  }

  private boolean finish(String build) {
    return storage.fill(build, 0, bitmapOf(SMALL, 1).chunk(0, SMALL.bytes())).join();
  }

  private void add(LongStream ids) {
    ids.mapToObj(id -> storage.add(probe(id))).toList().forEach(CompletableFuture::join);
  }

  static Bitmap bitmapOf(FilterSize geometry, long... ids) {
    Bitmap bitmap = new Bitmap(geometry);
    LongStream.of(ids).forEach(id -> bitmap.add(probe(id)));
    return bitmap;
  }

  static KeyHashes probe(long id) {
    return KeyHashes.of(EngineNode.key(id));
  }
}
