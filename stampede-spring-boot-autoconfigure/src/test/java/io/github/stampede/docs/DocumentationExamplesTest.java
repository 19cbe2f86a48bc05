package io.github.stampede.docs;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;

class DocumentationExamplesTest {
  private static final ExampleCompiler compiler = new ExampleCompiler();

  @AfterAll
  static void closeCompiler() throws IOException {
    compiler.close();
  }

  @Test
  void everyJavaBlockInTheManualCompiles() throws IOException {
    List<Example> examples = new ArrayList<>();
    for (Path page : Manual.pages()) {
      examples.addAll(
          Example.in(Manual.PROJECT.relativize(page).toString(), Files.readAllLines(page)));
    }
    assertThat(examples).isNotEmpty();
    assertThat(errorsIn(examples)).isEmpty();
  }

  @Test
  void classesMembersAndSignaturesAreAllAccepted() throws IOException {
    String page =
        """
        ```java
        import java.net.URI;

        @Service
        public class Links { URI of(Product product) { return URI.create(product.name()); } }
        ```
        ```java
        Product find(long id) { return repository.find(id); }
        ```
        ```java
        @Cacheable("reviews") List<Review> reviews(long productId);
        ```
        """;
    List<Example> examples = Example.in("page.md", page.lines().toList());
    assertThat(examples).hasSize(3);
    assertThat(errorsIn(examples)).isEmpty();
  }

  @Test
  void aMistakeIsReportedWithItsPageAndLine() throws IOException {
    String page =
        """
        Some text.
        ```java
        import java.net.URI;
        @Cacheable(timeToLive = "1m")
        Product find(long id);
        ```
        """;
    assertThat(errorsIn(Example.in("page.md", page.lines().toList())))
        .singleElement()
        .asString()
        .startsWith("page.md:4:")
        .contains("timeToLive");
  }

  private static List<String> errorsIn(List<Example> examples) throws IOException {
    List<String> errors = new ArrayList<>();
    for (Example example : examples) {
      errors.addAll(compiler.errorsIn(example));
    }
    return errors;
  }
}
