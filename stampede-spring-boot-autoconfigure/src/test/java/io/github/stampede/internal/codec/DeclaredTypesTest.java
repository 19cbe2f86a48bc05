package io.github.stampede.internal.codec;

import static io.github.stampede.internal.codec.Samples.JDK;
import static io.github.stampede.internal.codec.Samples.JSON;
import static io.github.stampede.internal.codec.Samples.read;
import static io.github.stampede.internal.codec.Samples.type;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.internal.codec.Samples.Box;
import io.github.stampede.internal.codec.Samples.Counted;
import io.github.stampede.internal.codec.Samples.Found;
import io.github.stampede.internal.codec.Samples.Product;
import io.github.stampede.internal.codec.Samples.Result;
import io.github.stampede.internal.codec.Samples.Review;
import io.github.stampede.internal.core.UnreadableException;
import io.github.stampede.internal.core.UnstorableException;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.core.ParameterizedTypeReference;
import org.springframework.core.ResolvableType;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.PageImpl;
import org.springframework.data.domain.PageRequest;
import org.springframework.data.redis.serializer.Jackson2JsonRedisSerializer;
import org.springframework.data.redis.serializer.RedisSerializer;

class DeclaredTypesTest {
  private static final Product PRODUCT = new Product(1, "a");

  static Stream<Codecs> serializers() {
    return Stream.of(JSON, JDK, JSON.writing(RedisSerializer.java()));
  }

  private static void assertFitsOnly(
      Codecs codecs, Object value, ResolvableType fitting, ResolvableType other) {
    byte[] payload = codecs.untyped().encode(value).bytes();
    assertThat(read(codecs.forType(fitting), payload)).isEqualTo(value);
    assertThat(read(codecs.untyped(), codecs.forType(fitting).encode(value).bytes()))
        .isEqualTo(value);
    assertThatThrownBy(() -> read(codecs.forType(other), payload))
        .isInstanceOf(UnreadableException.class);
    assertThatThrownBy(() -> codecs.forType(other).encode(value))
        .isInstanceOf(UnstorableException.class);
  }

  @ParameterizedTest
  @MethodSource("serializers")
  void aPayloadIsReadExactlyWhenItFitsGenericsIncluded(Codecs codecs) {
    assertFitsOnly(codecs, PRODUCT, type(Product.class), type(Review.class));
    assertFitsOnly(codecs, 5, type(int.class), type(long.class));
    assertFitsOnly(
        codecs,
        List.of(PRODUCT),
        type(Iterable.class, Product.class),
        type(List.class, Review.class));
    assertFitsOnly(
        codecs, List.of(PRODUCT), type(List.class, Product.class), type(Set.class, Product.class));
    assertFitsOnly(
        codecs,
        Map.of(1L, "a"),
        type(Map.class, Long.class, String.class),
        type(Map.class, String.class, String.class));
    assertFitsOnly(
        codecs, new Box<>(PRODUCT), type(Box.class, Product.class), type(Box.class, Review.class));
    assertFitsOnly(
        codecs,
        new Found<>(List.of(PRODUCT)),
        type(Result.class, Product.class),
        type(Result.class, Review.class));
    assertFitsOnly(
        codecs,
        new Counted(1),
        type(Result.class, Integer.class),
        type(Result.class, String.class));
    assertFitsOnly(
        codecs,
        new PageImpl<>(List.of(PRODUCT), PageRequest.of(0, 1), 1),
        type(Page.class, Product.class),
        type(Page.class, Review.class));
  }

  record Two<A, B>(A first, B second) {}

  @Test
  void aSharedPartMustFitEachPlaceThatHoldsIt() {
    List<Product> shared = List.of(PRODUCT);
    ResolvableType products = type(List.class, Product.class);
    assertFitsOnly(
        JSON,
        new Two<>(shared, shared),
        ResolvableType.forClassWithGenerics(Two.class, products, products),
        ResolvableType.forClassWithGenerics(Two.class, products, type(List.class, Review.class)));
  }

  @Test
  void equalTypesShareACodecHoweverTheyWereObtained() {
    assertThat(
            JSON.forType(
                ResolvableType.forType(new ParameterizedTypeReference<List<Product>>() {})))
        .isSameAs(JSON.forType(type(List.class, Product.class)));
    assertThat(JSON.forType(type(long.class))).isSameAs(JSON.forType(type(Long.class)));
    assertThat(JSON.forType(ResolvableType.NONE)).isSameAs(JSON.forType(type(Object.class)));
  }

  @Test
  void differentTypesHaveDifferentShapes() {
    assertThat(
            Stream.of(
                    type(Object.class),
                    type(List.class),
                    type(List.class, Product.class),
                    type(List.class, Review.class),
                    type(int[].class),
                    type(Integer[].class),
                    type(Enum.class),
                    type(EnumMap.class))
                .map(t -> JSON.forType(t).shape()))
        .doesNotHaveDuplicates()
        .doesNotContain(JSON.untyped().shape());
  }

  @Test
  void aCustomSerializerThatLosesTheTypeIsRefused() {
    Codecs lossy = JSON.writing(new Jackson2JsonRedisSerializer<>(Object.class));
    assertThatThrownBy(() -> lossy.untyped().encode(PRODUCT)).hasMessageContaining("another type");
    assertThatThrownBy(() -> lossy.forType(type(List.class, Long.class)).encode(List.of(1L)))
        .hasMessageContaining("another type");
  }
}
