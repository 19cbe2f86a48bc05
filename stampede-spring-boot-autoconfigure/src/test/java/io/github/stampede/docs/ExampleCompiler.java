package io.github.stampede.docs;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.source.util.JavacTask;
import java.io.IOException;
import java.net.URI;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.Diagnostic;
import javax.tools.DiagnosticCollector;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;

/** Compiles an example as the body of a class, against the product and the tests' libraries. */
final class ExampleCompiler implements AutoCloseable {
  private static final String IMPORTS =
      Stream.of(
              "io.github.stampede",
              "java.math",
              "java.time",
              "java.util",
              "java.util.concurrent",
              "java.util.function",
              "java.util.stream",
              "org.springframework.cache",
              "org.springframework.cache.annotation",
              "org.springframework.context.annotation",
              "org.springframework.data.redis.connection",
              "org.springframework.data.redis.core",
              "org.springframework.data.redis.serializer",
              "org.springframework.stereotype",
              "org.springframework.transaction.annotation",
              "reactor.core.publisher")
          .map(name -> "import " + name + ".*;")
          .collect(Collectors.joining());
  private static final String MISSING_BODY = "compiler.err.missing.meth.body.or.decl.abstract";

  private final JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
  private final StandardJavaFileManager files = compiler.getStandardFileManager(null, null, UTF_8);

  /** Returns the compiler's errors, each with its page and line. */
  List<String> errorsIn(Example example) throws IOException {
    List<Diagnostic<?>> errors = compile(example, "class Members");
    if (errors.stream().anyMatch(error -> error.getCode().equals(MISSING_BODY))) {
      errors = compile(example, "interface Members");
    }
    return errors.stream()
        .map(
            error ->
                "%s:%d: %s"
                    .formatted(
                        example.page(),
                        example.firstLine() + error.getLineNumber() - 2,
                        error.getMessage(Locale.ROOT)))
        .toList();
  }

  private List<Diagnostic<?>> compile(Example example, String holder) throws IOException {
    String source = wrap(example, holder);
    JavaFileObject file =
        new SimpleJavaFileObject(URI.create("string:///Page.java"), JavaFileObject.Kind.SOURCE) {
          @Override
          public CharSequence getCharContent(boolean ignoreEncodingErrors) {
            return source;
          }
        };
    DiagnosticCollector<JavaFileObject> diagnostics = new DiagnosticCollector<>();
    List<String> options = List.of("-proc:none", "--release", "17");
    ((JavacTask) compiler.getTask(null, files, diagnostics, options, null, List.of(file)))
        .analyze();
    return diagnostics.getDiagnostics().stream()
        .filter(diagnostic -> diagnostic.getKind() == Diagnostic.Kind.ERROR)
        .<Diagnostic<?>>map(diagnostic -> diagnostic)
        .toList();
  }

  /** All that is added goes on the first line, so that the example's lines keep their order. */
  private static String wrap(Example example, String holder) {
    StringBuilder imports = new StringBuilder(IMPORTS);
    StringBuilder members = new StringBuilder();
    for (String line : example.code()) {
      if (line.strip().startsWith("import ")) {
        imports.append(line, 0, line.indexOf(';') + 1);
      } else {
        members.append(line);
      }
      members.append('\n');
    }
    return "package %s; %s class Page extends ExampleContext { %s {\n%s}}"
        .formatted(ExampleContext.class.getPackageName(), imports, holder, members);
  }

  @Override
  public void close() throws IOException {
    files.close();
  }
}
