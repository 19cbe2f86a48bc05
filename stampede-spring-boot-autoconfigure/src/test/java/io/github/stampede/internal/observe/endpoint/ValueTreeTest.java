package io.github.stampede.internal.observe.endpoint;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.InstanceOfAssertFactories.LIST;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.springframework.boot.actuate.endpoint.Sanitizer;
import org.springframework.boot.actuate.endpoint.SanitizingFunction;
import org.springframework.boot.actuate.endpoint.Show;

class ValueTreeTest {
  @Test
  void aCycleEndsAndASharedPartIsShownTwice() {
    List<Object> shared = List.of(1);
    List<Object> loop = new ArrayList<>(List.of(shared, shared));
    loop.add(loop);

    assertThat(treeOf(loop)).isEqualTo(List.of(shared, shared, "(cycle)"));
  }

  @Test
  void whatIsTooLongOrTooDeepIsCut() {
    Object deep = "end";
    for (int i = 0; i < 100_000; i++) {
      deep = List.of(deep);
    }

    assertThat(treeOf(deep)).asString().contains("(cut)").hasSizeLessThan(100);
    assertThat(treeOf(new byte[1 << 20]))
        .asInstanceOf(LIST)
        .hasSize(ValueTree.MOST_PARTS)
        .endsWith("(cut)");
    assertThat(treeOf("x".repeat(1 << 20))).isEqualTo("x".repeat(ValueTree.LONGEST_TEXT) + "(cut)");
  }

  @Test
  void optionalsEnumsAndMapsBecomePlainJson() {
    assertThat(treeOf(Optional.of(Map.of(1, TimeUnit.DAYS)))).isEqualTo(Map.of("1", "DAYS"));
  }

  @Test
  void hidingAFieldHidesAllThatIsInIt() {
    assertThat(treeOf(Map.of("secret", Map.of("pin", 1234), "open", 1)))
        .isEqualTo(Map.of("secret", "******", "open", 1));
  }

  record Login(String user, String secret) {}

  @Test
  void aFieldStaysHiddenInsideAReferenceOrAMapEntry() {
    Login login = new Login("ann", "hunter");
    Map<String, String> shown = Map.of("user", "ann", "secret", "******");

    assertThat(treeOf(new AtomicReference<>(login))).isEqualTo(shown);
    assertThat(treeOf(Map.entry("secret", "hunter"))).isEqualTo(Map.of("secret", "******"));
    assertThat(treeOf(Map.entry("open", new AtomicReference<>()))).hasToString("{open=null}");
  }

  private static @Nullable Object treeOf(Object value) {
    SanitizingFunction secrets =
        data -> data.getKey().equals("v.secret") ? data.withSanitizedValue() : data;
    return new ValueTree(new KeyPrivacy.View(Show.ALWAYS, new Sanitizer(List.of(secrets))))
        .of("v", value);
  }
}
