package io.github.stampede.internal.codec;

import static io.github.stampede.internal.codec.Samples.LOADER;
import static io.github.stampede.internal.codec.Samples.MAX_SIZE;
import static io.github.stampede.internal.codec.Samples.copy;
import static io.github.stampede.internal.codec.Samples.read;
import static io.github.stampede.internal.codec.Samples.type;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.google.common.collect.HashMultimap;
import com.google.common.collect.Multimap;
import com.google.common.collect.Range;
import com.google.common.net.HostAndPort;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.UnreadableException;
import java.io.File;
import java.io.IOException;
import java.io.Serializable;
import java.net.InetAddress;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.json.JsonMapper;

/** Values of libraries' classes, which Spring's default serializer caches without any setting. */
class LibraryValuesTest {
  private static final String DOCUMENT = "{\"a\":[1,\"b\",null]}";

  record Page2(JsonNode body) implements Serializable {}

  record Page3(tools.jackson.databind.JsonNode body) implements Serializable {}

  static final class Logging implements Serializable {
    final transient Logger log = LoggerFactory.getLogger(Logging.class);
  }

  private static Codecs newNode(String serializer) {
    return serializer.equals("json")
        ? Codecs.json(LOADER, List.of(), MAX_SIZE)
        : Codecs.json(LOADER, List.of(), MAX_SIZE).writingJdk();
  }

  @ParameterizedTest
  @ValueSource(strings = {"json", "jdk"})
  void aJsonNodeIsAHitOnEveryNode(String serializer) throws IOException {
    JsonNode two = new ObjectMapper().readTree(DOCUMENT);
    tools.jackson.databind.JsonNode three = new JsonMapper().readTree(DOCUMENT);
    Map.of(
            JsonNode.class,
            two,
            Page2.class,
            new Page2(two),
            tools.jackson.databind.JsonNode.class,
            three,
            Page3.class,
            new Page3(three))
        .forEach(
            (declared, value) -> {
              byte[] payload = newNode(serializer).forType(type(declared)).encode(value).bytes();
              assertThat(read(newNode(serializer).forType(type(declared)), payload))
                  .isEqualTo(value);
            });
  }

  @ParameterizedTest
  @ValueSource(strings = {"json", "jdk"})
  void aLibrarysClassIsReadOnlyByANodeThatHasCachedOneItself(String serializer) {
    Multimap<String, Integer> multimap = HashMultimap.create();
    multimap.put("a", 1);
    for (Object part :
        List.of(
            multimap,
            Range.closed(1, 2),
            HostAndPort.fromParts("shop", 1),
            new File("a"),
            InetAddress.getLoopbackAddress())) {
      Map<String, Object> value = Map.of("part", part);
      Codec writer = newNode(serializer).forType(type(Map.class, String.class, Object.class));
      Codec other = newNode(serializer).forType(type(Map.class, String.class, Object.class));
      byte[] payload = writer.encode(value).bytes();

      assertThat(read(writer, payload)).isEqualTo(value);
      assertThatThrownBy(() -> read(other, payload)).isInstanceOf(UnreadableException.class);
      other.encode(value);
      assertThat(read(other, payload)).isEqualTo(value);
    }
  }

  @Test
  void aLibrarysServiceInATransientFieldIsStillLeftOut() {
    assertThat(copy(newNode("json").forType(type(Logging.class)), new Logging()).log).isNull();
  }
}
