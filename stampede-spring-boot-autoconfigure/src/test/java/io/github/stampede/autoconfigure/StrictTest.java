package io.github.stampede.autoconfigure;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.StampedeCacheable;
import java.util.List;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;

class StrictTest {
  static class Reports {
    @Cacheable("reports")
    public Object load() {
      return Thread.currentThread();
    }

    @StampedeCacheable("reports")
    public Object loadByOurAnnotation(int id) {
      return Thread.currentThread();
    }

    @CachePut("reports")
    public Object put() {
      return Thread.currentThread();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aValueThatCannotBeStoredIsAnExceptionOnlyWhenStrict(boolean strict) {
    Contexts.inMemory()
        .withBean(Reports.class)
        .withPropertyValues("stampede.strict=" + strict)
        .run(
            context -> {
              Reports reports = context.getBean(Reports.class);
              Cache cache = context.getBean(CacheManager.class).getCache("reports");
              List<ThrowingCallable> calls =
                  List.of(
                      reports::load,
                      () -> reports.loadByOurAnnotation(1),
                      reports::put,
                      () -> cache.put("k", Thread.currentThread()),
                      () -> cache.putIfAbsent("k", Thread.currentThread()),
                      () -> cache.get("k", Thread::currentThread));
              for (ThrowingCallable call : calls) {
                if (strict) {
                  assertThatThrownBy(call)
                      .as("call %d", calls.indexOf(call))
                      .hasStackTraceContaining("java.lang.Thread")
                      .hasStackTraceContaining("UnstorableException");
                } else {
                  assertThatCode(call).doesNotThrowAnyException();
                }
              }
            });
  }
}
