package io.github.stampede.internal.codec;

import static io.github.stampede.internal.codec.Samples.JDK;
import static io.github.stampede.internal.codec.Samples.JSON;
import static io.github.stampede.internal.codec.Samples.copy;
import static io.github.stampede.internal.codec.Samples.read;
import static io.github.stampede.internal.codec.Samples.sealed;
import static io.github.stampede.internal.codec.Samples.type;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.PropertyNamingStrategies;
import com.fasterxml.jackson.databind.jsontype.impl.LaissezFaireSubTypeValidator;
import io.github.stampede.internal.codec.Samples.Box;
import io.github.stampede.internal.codec.Samples.Product;
import io.github.stampede.internal.codec.Samples.Review;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.UnreadableException;
import io.github.stampede.internal.core.UnstorableException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.beans.factory.support.StaticListableBeanFactory;
import org.springframework.core.ResolvableType;
import org.springframework.data.redis.serializer.RedisSerializer;
import tools.jackson.databind.DefaultTyping;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.jsontype.BasicPolymorphicTypeValidator;

class JacksonValuesTest {
  private static final Product TEA = new Product(1, "tea");

  public static class Pet {
    public String name = "Rex";
  }

  public static class Puppy extends Pet {}

  @JsonTypeInfo(use = JsonTypeInfo.Id.NAME)
  @JsonSubTypes({@JsonSubTypes.Type(Card.class), @JsonSubTypes.Type(Cash.class)})
  interface Payment {}

  record Card(String number) implements Payment {}

  record Cash(int cents) implements Payment {}

  record Labelled(
      @JsonTypeInfo(use = JsonTypeInfo.Id.CLASS) Record part,
      @JsonTypeInfo(use = JsonTypeInfo.Id.CLASS) CharSequence text,
      Class<?> kind) {}

  record Account(String userName, @JsonIgnore String password) {}

  static Stream<Named<Codecs>> generations() {
    return Stream.of(
        Named.of("Jackson 2", with(new ObjectMapper())),
        Named.of("Jackson 3", with(new JsonMapper())));
  }

  private static Codecs with(Object mapper) {
    return JSON.usingMapperOf(new StaticListableBeanFactory(Map.of("mapper", mapper)))
        .writingJackson();
  }

  @ParameterizedTest
  @MethodSource("generations")
  void goldenBytesAreStillWrittenAndStillRead(Codecs jackson) {
    String body =
        """
        K{"type":"java.util.List<io.github.stampede.internal.codec.Samples$Product>",\
        "value":[{"id":1,"name":"tea"}]}""";
    byte[] golden =
        HexFormat.of().parseHex(HexFormat.of().formatHex(body.getBytes(UTF_8)) + "566a3759");
    Codec codec = jackson.forType(type(List.class, Product.class));
    assertThat(codec.encode(List.of(TEA)).bytes()).isEqualTo(golden);
    assertThat(read(codec, golden)).isEqualTo(List.of(TEA));
  }

  @ParameterizedTest
  @MethodSource("generations")
  void aValueComesBackAsItsDeclaredType(Codecs jackson) {
    assertThat(copy(jackson.forType(type(long.class)), 5L)).isEqualTo(5L);
    assertThat(copy(jackson.forType(type(int[].class)), new int[] {1})).containsExactly(1);
    assertThat(copy(jackson.forType(type(Map.class, Long.class, Product.class)), Map.of(1L, TEA)))
        .isEqualTo(Map.of(1L, TEA));
    Set<Payment> payments = Set.of(new Card("4"), new Cash(5), new Cash(6), new Card("7"));
    assertThat(copy(jackson.forType(type(Set.class, Payment.class)), payments)).isEqualTo(payments);
    assertThat(copy(jackson.forType(type(Payment.class)), new Cash(5))).isEqualTo(new Cash(5));
    assertThat(copy(jackson.forType(type(Account.class)), new Account("ann", "secret")))
        .isEqualTo(new Account("ann", null));
  }

  @ParameterizedTest
  @MethodSource("generations")
  void aPartThatWouldComeBackAsAnotherClassIsRefused(Codecs jackson) {
    assertRefused(jackson.forType(type(Pet.class)), new Puppy(), "Puppy comes back");
    assertRefused(
        jackson.forType(type(List.class, Pet.class)),
        List.of(new Pet(), new Puppy()),
        "Puppy comes back");
    assertRefused(
        jackson.forType(type(Set.class, Pet.class)),
        Set.of(new Pet(), new Puppy()),
        "Puppy comes back");
    assertRefused(
        jackson.forType(type(Box.class, Pet.class)), new Box<>(new Puppy()), "value.content");
    assertRefused(jackson.forType(type(List.class)), List.of(TEA), "Product comes back");
    assertRefused(jackson.forType(type(Map.class)), Map.of("id", 1L), "as java.lang.Integer");
    assertRefused(jackson.forType(type(Map.class)), Map.of(1L, "a"), "other keys");
    assertRefused(jackson.forType(type(Runnable.class)), new Thread(), "Jackson cannot");
  }

  @ParameterizedTest
  @MethodSource("generations")
  void withNoDeclaredTypeAValueKeepsItsClass(Codecs jackson) {
    assertThat(copy(jackson.untyped(), List.of(TEA, 1L))).isEqualTo(List.of(TEA, 1L));
    assertThat(copy(jackson.forType(type(Object.class)), TEA)).isEqualTo(TEA);
    byte[] put = jackson.untyped().encode(TEA).bytes();
    assertThat(read(jackson.forType(type(Product.class)), put)).isEqualTo(TEA);
    assertMiss(jackson.forType(type(Review.class)), put);
  }

  @ParameterizedTest
  @MethodSource("generations")
  void jsonIsOnlyReadAsTheTypeThatItWasWrittenFor(Codecs jackson) {
    byte[] product = payload(Product.class.getName(), "{\"id\":1,\"name\":\"tea\"}");
    assertMiss(jackson.untyped(), product);
    assertThat(read(jackson.forType(type(Product.class)), product)).isEqualTo(TEA);
    assertThat(read(jackson.untyped(), product)).isEqualTo(TEA);
    assertMiss(jackson.forType(type(Review.class)), product);
    assertMiss(jackson.untyped(), payload("java.lang.Object", "{}"));
  }

  @ParameterizedTest
  @MethodSource("generations")
  void aDamagedBodyIsAMiss(Codecs jackson) {
    Codec codec = jackson.forType(type(Product.class));
    byte[] whole = codec.encode(TEA).bytes();
    for (int end = 1; end < whole.length - Integer.BYTES; end++) {
      assertMiss(codec, sealed('K', Arrays.copyOfRange(whole, 1, end)));
    }
    assertMiss(codec, payload(Product.class.getName(), "null"));
  }

  @ParameterizedTest
  @MethodSource("generations")
  void jsonNamesOnlyClassesOfTrustedPackages(Codecs jackson) {
    Codec codec = jackson.forType(type(Labelled.class));
    Labelled own = new Labelled(TEA, null, Review.class);
    assertThat(copy(codec, own)).isEqualTo(own);
    assertMiss(
        codec, payload(Labelled.class.getName(), "{\"text\":[\"java.lang.StringBuilder\",\"a\"]}"));
    assertMiss(codec, payload(Labelled.class.getName(), "{\"kind\":\"java.lang.StringBuilder\"}"));
    assertRefused(codec, new Labelled(TEA, null, String.class), "stampede.trusted-packages");
  }

  @Test
  void theApplicationsMapperIsUsedWithoutItsDefaultTyping() {
    ObjectMapper two =
        new ObjectMapper()
            .setPropertyNamingStrategy(PropertyNamingStrategies.SNAKE_CASE)
            .activateDefaultTyping(
                LaissezFaireSubTypeValidator.instance, ObjectMapper.DefaultTyping.NON_FINAL);
    JsonMapper three =
        JsonMapper.builder()
            .propertyNamingStrategy(tools.jackson.databind.PropertyNamingStrategies.SNAKE_CASE)
            .activateDefaultTyping(
                BasicPolymorphicTypeValidator.builder().allowIfBaseType(Object.class).build(),
                DefaultTyping.NON_FINAL)
            .build();
    List<Account> accounts = new ArrayList<>(List.of(new Account("ann", null)));
    for (Object mapper : List.of(two, three)) {
      assertThat(with(mapper).forType(type(List.class, Account.class)).encode(accounts).bytes())
          .asString(UTF_8)
          .contains("\"value\":[{\"user_name\":\"ann\"}]}");
    }
    assertThat(two.valueToTree(accounts).toString()).contains("ArrayList");
  }

  @ParameterizedTest
  @EnumSource
  void everySerializerReadsWhatTheBuiltInOnesWrote(Compression compression) {
    List<Product> value = IntStream.range(0, 100).mapToObj(id -> new Product(id, "tea")).toList();
    Codecs custom = JSON.writing(RedisSerializer.java());
    List<Codecs> builtIn =
        List.of(JSON, JDK, with(new ObjectMapper()), with(new JsonMapper()), JSON.writingJackson());
    ResolvableType type = type(List.class, Product.class);
    for (Codecs writer : builtIn) {
      byte[] payload = writer.writing(compression).forType(type).encode(value).bytes();
      assertThat(builtIn)
          .allSatisfy(reader -> assertThat(read(reader.forType(type), payload)).isEqualTo(value));
      assertThat(read(custom.forType(type), payload)).isEqualTo(value);
      assertMiss(
          writer.forType(type), custom.writing(compression).forType(type).encode(value).bytes());
    }
  }

  @Test
  void aJdkStreamNeedsTrustWhateverTheReaderWrites() {
    byte[] stream = JDK.untyped().encode(TEA).bytes();
    Codecs wary = Codecs.json(Samples.LOADER, List.of(), Samples.MAX_SIZE);
    for (Codecs reader :
        List.of(wary, wary.writingJackson(), wary.writing(RedisSerializer.java()))) {
      assertMiss(reader.untyped(), stream);
      assertThat(read(reader.forType(type(Product.class)), stream)).isEqualTo(TEA);
    }
  }

  private static byte[] payload(String type, String json) {
    return sealed('K', "{\"type\":\"%s\",\"value\":%s}".formatted(type, json).getBytes(UTF_8));
  }

  private static void assertRefused(Codec codec, Object value, String reason) {
    assertThatThrownBy(() -> codec.encode(value))
        .isInstanceOf(UnstorableException.class)
        .hasMessageContaining(reason);
  }

  private static void assertMiss(Codec codec, byte[] payload) {
    assertThatThrownBy(() -> read(codec, payload)).isInstanceOf(UnreadableException.class);
  }
}
