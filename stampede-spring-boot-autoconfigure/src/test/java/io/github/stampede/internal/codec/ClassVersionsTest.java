package io.github.stampede.internal.codec;

import static io.github.stampede.internal.codec.Samples.LOADER;
import static io.github.stampede.internal.codec.Samples.MAX_SIZE;
import static io.github.stampede.internal.codec.Samples.read;
import static io.github.stampede.internal.codec.Samples.type;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.UnreadableException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Two versions of an application, each in a child class loader, as in a rolling deploy or under
 * DevTools.
 */
class ClassVersionsTest {
  private static final String SOURCE =
      """
      package shop;
      import java.io.Serializable;
      import java.util.List;
      public class App {
        record Same(int id) implements Serializable {}
        record Gains(int id%1$s) implements Serializable {}
        record Retyped(List<%2$s> ids) implements Serializable {}
        static class Base implements Serializable { static final long serialVersionUID = 1; }
        static class Sub extends Base { static final long serialVersionUID = 1; int id%3$s; }
        static class SubOfSub extends Sub {}
        enum Size { %4$s }
        public static List<Object> values() {
          return List.of(new Same(1), new Gains(1%5$s), new Retyped(List.of()), new Sub(), new SubOfSub(), Size.values()[0], Size.SMALL);
        }
      }
      """;

  private static List<?> before;
  private static List<?> after;
  private static List<?> restarted;

  @BeforeAll
  static void compile(@TempDir Path first, @TempDir Path second) throws Exception {
    before = load(first, SOURCE.formatted("", "Integer", "", "SMALL", ""));
    after = load(second, SOURCE.formatted(", int more", "Long", ", more", "HUGE, SMALL", ", 2"));
    restarted = values(first);
  }

  private static List<?> load(Path directory, String source) throws Exception {
    Path file = Files.writeString(directory.resolve("App.java"), source);
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(
                    null,
                    null,
                    null,
                    "-proc:none",
                    "-cp",
                    directory.toString(),
                    file.toString(),
                    "-d",
                    directory.toString()))
        .isZero();
    return values(directory);
  }

  private static List<?> values(Path directory) throws Exception {
    ClassLoader loader = new URLClassLoader(new URL[] {directory.toUri().toURL()}, LOADER);
    return (List<?>) loader.loadClass("shop.App").getMethod("values").invoke(null);
  }

  private static Codec untyped(String serializer, List<?> version) {
    ClassLoader loader = version.get(0).getClass().getClassLoader();
    return (serializer.equals("json")
            ? Codecs.json(loader, List.of("shop"), MAX_SIZE)
            : Codecs.json(loader, List.of("shop"), MAX_SIZE).writingJdk())
        .untyped();
  }

  private static Object pass(String serializer, List<?> from, List<?> to, int index) {
    return ((List<?>)
            read(
                untyped(serializer, to),
                untyped(serializer, from).encode(List.of(from.get(index))).bytes()))
        .get(0);
  }

  @ParameterizedTest
  @ValueSource(strings = {"json", "jdk"})
  void neitherVersionReadsAClassThatChanged(String serializer) {
    for (int index : List.of(1, 2, 3, 4)) {
      assertThatThrownBy(() -> pass(serializer, before, after, index))
          .isInstanceOf(UnreadableException.class)
          .hasMessageContaining("differs");
      assertThatThrownBy(() -> pass(serializer, after, before, index))
          .isInstanceOf(UnreadableException.class)
          .hasMessageContaining("differs");
      assertThat(pass(serializer, before, restarted, index)).hasSameClassAs(restarted.get(index));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"json", "jdk"})
  void unchangedClassesAndKnownConstantsAreShared(String serializer) {
    assertThat(pass(serializer, before, after, 0)).isEqualTo(after.get(0));
    assertThat(pass(serializer, after, before, 6)).isSameAs(before.get(6));
    assertThatThrownBy(() -> pass(serializer, after, before, 5))
        .isInstanceOf(UnreadableException.class);
  }

  @Test
  void aHitIsOfTheDeclaredClassWhicheverLoaderTheCodecWasGiven() {
    Codecs codecs = Codecs.json(LOADER, List.of("shop"), MAX_SIZE);
    Object sub = restarted.get(3);
    Codec oldCodec = codecs.forType(type(before.get(3).getClass().getSuperclass()));
    Codec newCodec = codecs.forType(type(sub.getClass().getSuperclass()));
    assertThat(read(newCodec, oldCodec.encode(before.get(3)).bytes())).hasSameClassAs(sub);
    assertThat(newCodec.shape()).isEqualTo(oldCodec.shape());
  }
}
