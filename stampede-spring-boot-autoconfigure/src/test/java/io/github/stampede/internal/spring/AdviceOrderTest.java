package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.resilience4j.bulkhead.annotation.Bulkhead;
import io.github.resilience4j.circuitbreaker.annotation.CircuitBreaker;
import io.github.resilience4j.ratelimiter.annotation.RateLimiter;
import io.github.resilience4j.retry.annotation.Retry;
import io.github.resilience4j.springboot3.bulkhead.autoconfigure.BulkheadAutoConfiguration;
import io.github.resilience4j.springboot3.circuitbreaker.autoconfigure.CircuitBreakerAutoConfiguration;
import io.github.resilience4j.springboot3.ratelimiter.autoconfigure.RateLimiterAutoConfiguration;
import io.github.resilience4j.springboot3.retry.autoconfigure.RetryAutoConfiguration;
import io.github.stampede.StampedeCacheable;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInterceptor;
import org.aspectj.lang.ProceedingJoinPoint;
import org.aspectj.lang.annotation.Around;
import org.aspectj.lang.annotation.Aspect;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.aop.Advisor;
import org.springframework.aop.support.NameMatchMethodPointcutAdvisor;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.EnableAspectJAutoProxy;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.retry.annotation.EnableRetry;
import org.springframework.retry.annotation.Recover;
import org.springframework.retry.annotation.Retryable;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.annotation.EnableTransactionManagement;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Other advice stays on the side of caching where Spring puts it. */
@Tag("redis")
class AdviceOrderTest {
  private static final String REAL = "real";
  private static final String FALLBACK = "fallback";

  @ParameterizedTest
  @EnumSource
  void aFallbackIsNotCached(Setup setup) {
    try (Node node = start(setup)) {
      Remote remote = node.bean(Remote.class);
      List<Supplier<String>> calls =
          List.of(
              remote::breaker,
              remote::retry,
              remote::limiter,
              remote::bulkhead,
              remote::springRetry,
              remote::aspect,
              remote::advisor,
              remote::own);
      remote.failing().set(true);
      assertThat(calls).map(Supplier::get).containsOnly(FALLBACK);
      remote.failing().set(false);
      assertThat(calls).map(Supplier::get).containsOnly(REAL);
      remote.failing().set(true);
      assertThat(calls.subList(0, calls.size() - 1)).map(Supplier::get).containsOnly(REAL);
      assertThat(remote.own()).isEqualTo(setup == Setup.WITH_STARTER ? REAL : FALLBACK);
    }
  }

  @ParameterizedTest
  @EnumSource
  void anAspectWithNoOrderRunsOnlyOnAMiss(Setup setup) {
    try (Node node = start(setup)) {
      node.bean(Remote.class).counted();
      node.bean(Remote.class).counted();
      assertThat(node.bean(Counting.class).calls).hasValue(1);
    }
  }

  @Test
  void aHitBeginsNoTransactionThoughTransactionsWereEnabledFirst() {
    try (Node node = Node.running(Transactions.class, Rows.class).start()) {
      Rows rows = node.bean(Rows.class);
      assertThat(List.of(rows.springs(), rows.springs(), rows.own(), rows.own()))
          .containsOnly(true);
      assertThat(node.bean(Transactions.class).begun).hasValue(2);
    }
  }

  private static Node start(Setup setup) {
    return setup
        .running(
            EarlyAdvisor.class, Resilience.class, Recovering.class, Counting.class, Remote.class)
        .with("resilience4j.retry.configs.default.max-attempts=1")
        .start();
  }

  @CacheConfig(cacheNames = "remote")
  static class Remote {
    private final AtomicBoolean failing = new AtomicBoolean();

    public AtomicBoolean failing() {
      return failing;
    }

    @Cacheable(key = "methodName")
    @CircuitBreaker(name = "remote", fallbackMethod = "fallback")
    public String breaker() {
      return call();
    }

    @Cacheable(key = "methodName")
    @Retry(name = "remote", fallbackMethod = "fallback")
    public String retry() {
      return call();
    }

    @Cacheable(key = "methodName")
    @RateLimiter(name = "remote", fallbackMethod = "fallback")
    public String limiter() {
      return call();
    }

    @Cacheable(key = "methodName")
    @Bulkhead(name = "remote", fallbackMethod = "fallback")
    public String bulkhead() {
      return call();
    }

    @Cacheable(key = "methodName")
    @Retryable(maxAttempts = 1)
    public String springRetry() {
      return call();
    }

    @Cacheable(key = "methodName")
    public String aspect() {
      return call();
    }

    @Cacheable(key = "methodName")
    public String advisor() {
      return call();
    }

    @Cacheable(key = "methodName")
    public String counted() {
      return call();
    }

    @StampedeCacheable(key = "methodName")
    @CircuitBreaker(name = "remote", fallbackMethod = "fallback")
    public String own() {
      return call();
    }

    @Recover
    public String fallback(IllegalStateException failure) {
      return FALLBACK;
    }

    private String call() {
      if (failing.get()) {
        throw new IllegalStateException("The origin is down");
      }
      return REAL;
    }
  }

  @EnableCaching
  @EnableRetry
  @EnableAspectJAutoProxy(proxyTargetClass = true)
  @ImportAutoConfiguration({
    CircuitBreakerAutoConfiguration.class,
    RetryAutoConfiguration.class,
    RateLimiterAutoConfiguration.class,
    BulkheadAutoConfiguration.class
  })
  static class Resilience {}

  /** Has no order, and is outside caching because it is declared first. */
  static class EarlyAdvisor {
    @Bean
    static Advisor recovering() {
      MethodInterceptor advice =
          invocation -> {
            try {
              return invocation.proceed();
            } catch (IllegalStateException e) {
              return FALLBACK;
            }
          };
      NameMatchMethodPointcutAdvisor advisor = new NameMatchMethodPointcutAdvisor(advice);
      advisor.setMappedName("advisor");
      return advisor;
    }
  }

  @Aspect
  @Order(Ordered.LOWEST_PRECEDENCE - 1)
  static class Recovering {
    @Around("execution(* *..AdviceOrderTest.Remote.aspect())")
    Object recover(ProceedingJoinPoint call) throws Throwable {
      try {
        return call.proceed();
      } catch (IllegalStateException e) {
        return FALLBACK;
      }
    }
  }

  @Aspect
  static class Counting {
    final AtomicInteger calls = new AtomicInteger();

    @Around("execution(* *..AdviceOrderTest.Remote.counted())")
    Object count(ProceedingJoinPoint call) throws Throwable {
      calls.incrementAndGet();
      return call.proceed();
    }
  }

  @Transactional
  static class Rows {
    @Cacheable("springs")
    public boolean springs() {
      return TransactionSynchronizationManager.isActualTransactionActive();
    }

    @StampedeCacheable("own")
    public boolean own() {
      return TransactionSynchronizationManager.isActualTransactionActive();
    }
  }

  @EnableTransactionManagement
  static class Transactions extends NoDatabaseTransactions {
    private static final long serialVersionUID = 1L;
    final AtomicInteger begun = new AtomicInteger();

    @Override
    protected void doBegin(Object transaction, TransactionDefinition definition) {
      begun.incrementAndGet();
    }
  }
}
