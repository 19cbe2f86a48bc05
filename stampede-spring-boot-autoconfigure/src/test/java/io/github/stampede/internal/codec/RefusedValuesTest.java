package io.github.stampede.internal.codec;

import static io.github.stampede.internal.codec.Samples.JDK;
import static io.github.stampede.internal.codec.Samples.JSON;
import static io.github.stampede.internal.codec.Samples.MAX_SIZE;
import static io.github.stampede.internal.codec.Samples.copy;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.internal.codec.Samples.Box;
import io.github.stampede.internal.core.UnstorableException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.Test;

class RefusedValuesTest {
  private static UnstorableException refusal(Object value) {
    return Assertions.assertThrows(UnstorableException.class, () -> JSON.untyped().encode(value));
  }

  @Test
  void aStreamIsRefusedUnconsumedWithItsTypePathAndRemedy() {
    Stream<Integer> stream = Stream.of(1);
    UnstorableException refusal = refusal(List.of("a", new Box<>(stream)));
    assertThat(refusal.type()).isEqualTo(stream.getClass());
    assertThat(refusal)
        .hasMessageContainingAll(
            "value[1].content", stream.getClass().getName(), "Return its contents");
    assertThat(stream).containsExactly(1);
  }

  @Test
  void lambdasAndViewsAreRefused() {
    assertThat(refusal((Runnable) () -> {})).hasMessageContaining("lambda");
    assertThat(refusal(new TreeSet<>(Comparator.comparing(String::length))))
        .hasMessageContaining("lambda");
    assertThat(refusal(new HashMap<>().keySet())).hasMessageContaining("Copy it");
  }

  record Cents(long value) {
    Cents {
      value *= 100;
    }
  }

  record Appending(List<String> lines) {
    Appending {
      lines.add("footer");
    }
  }

  @Test
  void aRecordThatChangesItsComponentsIsRefusedAndLeftAlone() {
    assertThat(refusal(new Cents(1))).hasMessageContaining("changes 'value'");
    Appending appending = new Appending(new ArrayList<>());
    assertThat(refusal(appending)).hasMessageContaining("other contents");
    assertThat(appending.lines()).containsExactly("footer");
  }

  record Owner(List<Object> owned) {}

  @Test
  void aCycleThroughARecordIsRefused() {
    Owner owner = new Owner(new ArrayList<>());
    owner.owned().add(owner);
    assertThat(refusal(owner)).hasMessageContaining("cycle");
    Box<List<Object>> serializable = new Box<>(new ArrayList<>());
    serializable.content().add(serializable);
    assertThat(refusal(serializable)).hasMessageContaining("cycle");
  }

  @Test
  void aCycleThatLeavesASerializedPartIsRefused() {
    AtomicReference<Object> reference = new AtomicReference<>();
    Object[] outer = {reference};
    reference.set(outer);
    assertThat(refusal(outer)).hasMessageContaining("cycle");
  }

  private static Object nested(int depth) {
    Object value = "core";
    for (int i = 0; i < depth; i++) {
      value = new Box<>(value);
    }
    return value;
  }

  @Test
  void nestingIsAcceptedUpToTheLimitAndRefusedBeyond() {
    assertThat(copy(nested(256))).isInstanceOf(Box.class);
    assertThat(refusal(nested(257))).hasMessageContaining("256 deep");
    assertThat(refusal(nested(100_000)).getMessage()).hasSizeLessThan(500);
    assertThatThrownBy(() -> JDK.untyped().encode(nested(100_000)))
        .isInstanceOf(UnstorableException.class);
  }

  @Test
  void theSizeLimitAppliesBeforeCompression() {
    assertThat(copy("a".repeat(MAX_SIZE - 2))).hasSize(MAX_SIZE - 2);
    assertThat(refusal("a".repeat(MAX_SIZE - 1))).hasMessageContaining("stampede.max-value-size");
    assertThat(refusal(new ArrayList<>(Collections.nCopies(100_000, "a".repeat(100_000)))))
        .hasMessageContaining("stampede.max-value-size");
    assertThatThrownBy(() -> JDK.untyped().encode(new byte[MAX_SIZE]))
        .hasMessageContaining("stampede.max-value-size");
  }
}
