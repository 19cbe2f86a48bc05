package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.StampedeCacheable;
import io.github.stampede.autoconfigure.StampedeAutoConfiguration;
import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.util.ClassUtils;
import reactor.core.publisher.Mono;

/** The annotations work in an application that has none of the optional libraries. */
class OptionalLibrariesTest {
  private static final Pattern OPTIONAL =
      Pattern.compile(
          "(kotlin|reactor|reactive-streams|lettuce|context-propagation|spring-security|spring-jdbc|cache-api|hibernate).*");

  @Test
  void blockingAndFutureMethodsAreCached() throws Exception {
    List<URL> path = new ArrayList<>();
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
      if (!OPTIONAL.matcher(Path.of(entry).getFileName().toString()).matches()) {
        path.add(Path.of(entry).toUri().toURL());
      }
    }
    Thread thread = Thread.currentThread();
    ClassLoader before = thread.getContextClassLoader();
    try (URLClassLoader lean =
        new URLClassLoader(path.toArray(URL[]::new), ClassLoader.getPlatformClassLoader())) {
      thread.setContextClassLoader(lean);
      assertThat(ClassUtils.isPresent(Mono.class.getName(), lean)).isFalse();

      Object results = lean.loadClass(Lean.class.getName()).getMethod("run").invoke(null);

      assertThat(results).isEqualTo(List.of(1, 1, 2, 2));
    } finally {
      thread.setContextClassLoader(before);
    }
  }

  @ImportAutoConfiguration(StampedeAutoConfiguration.class)
  @CacheConfig(cacheNames = "lean")
  public static class Lean {
    private final AtomicInteger calls = new AtomicInteger();

    public static List<Integer> run() {
      try (var context = new AnnotationConfigApplicationContext()) {
        TestPropertyValues.of("stampede.store=memory").applyTo(context);
        context.register(Lean.class);
        context.refresh();
        Lean lean = context.getBean(Lean.class);
        int first = lean.now();
        int second = lean.later().join();
        lean.evict();
        return List.of(first, second, lean.later().join(), lean.now());
      }
    }

    @StampedeCacheable
    public Integer now() {
      return calls.incrementAndGet();
    }

    @Cacheable
    public CompletableFuture<Integer> later() {
      return CompletableFuture.completedFuture(calls.incrementAndGet());
    }

    @CacheEvict
    public void evict() {}
  }
}
