package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.StampedeBatchCacheable;
import io.github.stampede.StampedeCacheable;
import io.github.stampede.StampedeEvict;
import io.github.stampede.autoconfigure.Contexts;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.expression.ParseException;

/** An annotation that cannot work stops start-up, naming the method and the remedy. */
@SuppressWarnings({"UnusedMethod", "UnusedVariable"})
class BadAnnotationsTest {
  static Stream<Arguments> faults() {
    return Stream.of(
        Arguments.of(BadDuration.class, "such as 30s"),
        Arguments.of(NegativeDuration.class, "staleIfError"),
        Arguments.of(MissingPlaceholder.class, "${nowhere}"),
        Arguments.of(BadSyntax.class, "is not an expression"),
        Arguments.of(MistypedParameter.class, "#idd"),
        Arguments.of(ResultInKey.class, "#result"),
        Arguments.of(UnquotedTag.class, "\"'shops'\""),
        Arguments.of(NoCache.class, "Set cacheNames"),
        Arguments.of(KeyAndGenerator.class, "Remove one"),
        Arguments.of(MissingGenerator.class, "Declare the bean"),
        Arguments.of(Private.class, "a private method"),
        Arguments.of(Final.class, "a final method"),
        Arguments.of(Static.class, "a static method"),
        Arguments.of(NoResult.class, "returns nothing"),
        Arguments.of(PlainFuture.class, "CompletableFuture"),
        Arguments.of(AlsoCacheable.class, "Keep only one"),
        Arguments.of(BatchOfList.class, "must return a Map"),
        Arguments.of(BatchOfOtherIds.class, "of Long"),
        Arguments.of(BatchWithOneKey.class, "must use #id"),
        Arguments.of(BatchInTwoCaches.class, "exactly one"),
        Arguments.of(EvictsNothing.class, "tags or keys"),
        Arguments.of(EvictsKeysNowhere.class, "Set cacheNames"));
  }

  @ParameterizedTest
  @MethodSource("faults")
  void stopsStartUp(Class<?> bean, String remedy) {
    Contexts.inMemory()
        .withBean(bean)
        .run(
            context ->
                assertThat(context)
                    .getFailure()
                    .hasMessageContainingAll(bean.getSimpleName() + ".find", remedy));
  }

  @Test
  void aFaultInSpringsOwnAnnotationStillFailsOnlyItsCalls() {
    Contexts.inMemory()
        .withBean(SpringsBadSyntax.class)
        .run(
            context ->
                assertThatThrownBy(context.getBean(SpringsBadSyntax.class)::find)
                    .isInstanceOf(ParseException.class));
  }

  static class BadDuration {
    @StampedeCacheable(cacheNames = "c", ttl = "soon")
    public String find(long id) {
      return "";
    }
  }

  static class NegativeDuration {
    @StampedeCacheable(cacheNames = "c", staleIfError = "-1s")
    public String find(long id) {
      return "";
    }
  }

  static class MissingPlaceholder {
    @StampedeCacheable(cacheNames = "c", ttl = "${nowhere}")
    public String find(long id) {
      return "";
    }
  }

  static class BadSyntax {
    @StampedeCacheable(cacheNames = "c", condition = "#id >")
    public String find(long id) {
      return "";
    }
  }

  static class MistypedParameter {
    @StampedeCacheable(cacheNames = "c", key = "'p' + #idd")
    public String find(long id) {
      return "";
    }
  }

  static class ResultInKey {
    @StampedeCacheable(cacheNames = "c", key = "#result")
    public String find(long id) {
      return "";
    }
  }

  static class UnquotedTag {
    @StampedeCacheable(cacheNames = "c", tags = "shops")
    public String find(long id) {
      return "";
    }
  }

  static class NoCache {
    @StampedeCacheable
    public String find(long id) {
      return "";
    }
  }

  static class KeyAndGenerator {
    @StampedeCacheable(cacheNames = "c", key = "#id", keyGenerator = "g")
    public String find(long id) {
      return "";
    }
  }

  static class MissingGenerator {
    @StampedeCacheable(cacheNames = "c", keyGenerator = "g")
    public String find(long id) {
      return "";
    }
  }

  static class Private {
    @StampedeCacheable("c")
    private String find(long id) {
      return "";
    }
  }

  static class Final {
    @StampedeCacheable("c")
    public final String find(long id) {
      return "";
    }
  }

  static class Static {
    @StampedeCacheable("c")
    public static String find(long id) {
      return "";
    }
  }

  static class NoResult {
    @StampedeCacheable("c")
    public void find() {}
  }

  static class PlainFuture {
    @StampedeCacheable("c")
    public Future<String> find() {
      return new CompletableFuture<>();
    }
  }

  static class AlsoCacheable {
    @StampedeCacheable("c")
    @Cacheable("c")
    public String find(long id) {
      return "";
    }
  }

  static class BatchOfList {
    @StampedeBatchCacheable("c")
    public List<String> find(List<Long> ids) {
      return List.of();
    }
  }

  static class BatchOfOtherIds {
    @StampedeBatchCacheable("c")
    public Map<Long, String> find(List<Integer> ids) {
      return Map.of();
    }
  }

  static class BatchWithOneKey {
    @StampedeBatchCacheable(cacheNames = "c", key = "#ids")
    public Map<Long, String> find(List<Long> ids) {
      return Map.of();
    }
  }

  static class BatchInTwoCaches {
    @StampedeBatchCacheable({"c", "d"})
    public Map<Long, String> find(List<Long> ids) {
      return Map.of();
    }
  }

  static class EvictsNothing {
    @StampedeEvict
    public String find(long id) {
      return "";
    }
  }

  static class EvictsKeysNowhere {
    @StampedeEvict(keys = "{#id}")
    public String find(long id) {
      return "";
    }
  }

  static class SpringsBadSyntax {
    @Cacheable(cacheNames = "c", key = "1 +")
    public String find() {
      return "";
    }
  }
}
