package io.github.stampede.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.springframework.aot.hint.predicate.RuntimeHintsPredicates.reflection;
import static org.springframework.aot.hint.predicate.RuntimeHintsPredicates.resource;

import io.github.stampede.StampedeCacheable;
import io.github.stampede.internal.config.StampedeProperties;
import io.github.stampede.internal.observe.endpoint.StampedeEndpoint;
import io.github.stampede.internal.observe.endpoint.TuningHint;
import io.github.stampede.internal.spring.expression.Root;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.springframework.aot.generate.ClassNameGenerator;
import org.springframework.aot.generate.DefaultGenerationContext;
import org.springframework.aot.generate.InMemoryGeneratedFiles;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.TypeReference;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.context.annotation.ClassPathScanningCandidateComponentProvider;
import org.springframework.context.aot.ApplicationContextAotGenerator;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.type.filter.AssignableTypeFilter;
import org.springframework.javapoet.ClassName;

/** The hints that Spring's AOT processing collects. The consumer application runs its output. */
class RuntimeHintsTest {
  private static final RuntimeHints HINTS = new RuntimeHints();

  @BeforeAll
  static void process() {
    try (GenericApplicationContext context = new GenericApplicationContext()) {
      context.registerBean(Orders.class);
      context.registerBean(StampedeEndpoint.class);
      new ApplicationContextAotGenerator()
          .processAheadOfTime(
              context,
              new DefaultGenerationContext(
                  new ClassNameGenerator(ClassName.get(Orders.class)),
                  new InMemoryGeneratedFiles(),
                  HINTS));
    }
  }

  @Test
  void everyResourceHasAHint() throws IOException {
    Path root = Path.of("src/main/resources");
    try (Stream<Path> files = Files.walk(root.resolve("io"))) {
      assertThat(files.filter(Files::isRegularFile).map(file -> root.relativize(file).toString()))
          .isNotEmpty()
          .allMatch(name -> resource().forResource(name).test(HINTS));
    }
  }

  @Test
  void settingsExpressionsAndKeysCanBeRead() {
    assertThat(HINTS)
        .matches(reflection().onType(StampedeProperties.class))
        .matches(reflection().onMethod(StampedeProperties.Local.class, "maxSize").invoke())
        .matches(reflection().onMethod(Root.class, "getMethodName").invoke())
        .matches(reflection().onField(SimpleKey.class, "params"));
  }

  @Test
  void theTypesOfCachedMethodsHaveHintsAndNoOthers() {
    assertThat(HINTS)
        .matches(reflection().onField(Order.class, "lines"))
        .matches(reflection().onField(Line.class, "amount"))
        .matches(reflection().onField(Query.class, "text"))
        .matches(reflection().onType(Uncached.class).negate());
  }

  @Test
  void everyAnswerOfTheEndpointCanBeWritten() {
    ClassPathScanningCandidateComponentProvider scan =
        new ClassPathScanningCandidateComponentProvider(false);
    scan.addIncludeFilter(new AssignableTypeFilter(OperationResponseBody.class));

    assertThat(scan.findCandidateComponents("io.github.stampede"))
        .isNotEmpty()
        .allMatch(
            body -> reflection().onType(TypeReference.of(body.getBeanClassName())).test(HINTS));
    assertThat(HINTS).matches(reflection().onMethod(TuningHint.class, "remedy").invoke());
  }

  record Line(int amount) {}

  record Order(List<Line> lines) {}

  record Query(String text) {}

  record Uncached(int amount) {}

  static class Orders {
    @Cacheable("orders")
    public CompletableFuture<Order> find(long id) {
      return CompletableFuture.completedFuture(new Order(List.of()));
    }

    @StampedeCacheable("counts")
    public int count(Query query) {
      return query.text().length();
    }

    public Uncached other() {
      return new Uncached(0);
    }
  }
}
