package io.github.stampede.internal.codec;

import static io.github.stampede.internal.codec.Samples.LOADER;
import static io.github.stampede.internal.codec.Samples.MAX_SIZE;
import static io.github.stampede.internal.codec.Samples.copy;
import static io.github.stampede.internal.codec.Samples.read;
import static io.github.stampede.internal.codec.Samples.type;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.internal.codec.Samples.Animal;
import io.github.stampede.internal.codec.Samples.Dog;
import io.github.stampede.internal.codec.Samples.Found;
import io.github.stampede.internal.codec.Samples.Product;
import io.github.stampede.internal.codec.Samples.Result;
import io.github.stampede.internal.codec.Samples.Review;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.UnreadableException;
import io.github.stampede.internal.core.UnstorableException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class TrustTest {
  private final List<String> requested = new ArrayList<>();
  private final ClassLoader watched =
      new ClassLoader(LOADER) {
        @Override
        protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
          requested.add(name);
          return super.loadClass(name, resolve);
        }
      };

  private Codecs trusting(String serializer, String... packages) {
    return serializer.equals("json")
        ? Codecs.json(watched, List.of(packages), MAX_SIZE)
        : Codecs.json(watched, List.of(packages), MAX_SIZE).writingJdk();
  }

  @ParameterizedTest
  @ValueSource(strings = {"json", "jdk"})
  void declaredClassesAndPermittedSubclassesNeedNoTrust(String serializer) {
    Codecs codecs = trusting(serializer);
    Result<Product> value = new Found<>(List.of(new Product(1, "a")));
    Codec typed = codecs.forType(type(Result.class, Product.class));
    assertThat(copy(typed, value)).isEqualTo(value);
    assertThat(read(typed, codecs.untyped().encode(value).bytes())).isEqualTo(value);
    assertThat(copy(codecs.forType(type(Product[].class)), new Product[] {new Product(1, "a")}))
        .hasSize(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"json", "jdk"})
  void anUntrustedSubclassIsRefusedAndNeverLoaded(String serializer) {
    Codecs codecs = trusting(serializer, "io.github.stamp");
    Codec animals = codecs.forType(type(Animal.class));
    assertThatThrownBy(() -> animals.encode(new Dog("a", 1)))
        .isInstanceOf(UnstorableException.class)
        .hasMessageContainingAll(Dog.class.getName(), "stampede.trusted-packages");
    for (Object value :
        List.of(new Dog("a", 1), new Dog[0], new AtomicReference<>(new Dog("a", 1)))) {
      byte[] payload = codecs.untyped().encode(value).bytes();
      assertThatThrownBy(() -> read(animals, payload)).isInstanceOf(UnreadableException.class);
      assertThatThrownBy(() -> read(codecs.untyped(), payload))
          .isInstanceOf(UnreadableException.class);
    }
    assertThat(requested).doesNotContain(Dog.class.getName());
  }

  @ParameterizedTest
  @ValueSource(strings = {"io.github", "io.github.stampede.*", "io.github.stampede.internal.codec"})
  void aTrustedPackageIncludesItsSubpackages(String name) {
    assertThat(copy(trusting("json", name).untyped(), new Dog("a", 1)).tricks).isEqualTo(1);
    assertThat(requested).contains(Dog.class.getName());
  }

  @Test
  void trustingEverythingIsRefused() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> trusting("json", "*"))
        .withMessageContaining("stampede.trusted-packages");
  }

  record Holder(Product declared, Object open) {}

  @Test
  void aClassDeclaredInOnePlaceIsNotTrustedInAnother() {
    Codec codec = trusting("json").forType(type(Holder.class));
    assertThatThrownBy(() -> codec.encode(new Holder(new Product(1, "a"), new Product(2, "b"))))
        .hasMessageContaining("value.open");
  }

  @Test
  void anUntypedReaderWarnsOnceForEachUntrustedClass(CapturedOutput log) {
    Codec untyped = trusting("json").untyped();
    byte[] payload = untyped.encode(new Review(1, "a")).bytes();
    for (int i = 0; i < 3; i++) {
      assertThatThrownBy(() -> read(untyped, payload)).isInstanceOf(UnreadableException.class);
    }
    assertThat(log.getAll()).containsOnlyOnce(Review.class.getName() + " is neither");
  }
}
