package io.github.stampede.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.github.stampede.StampedeTenantResolver;
import io.github.stampede.internal.spring.NoDatabaseTransactions;
import io.github.stampede.testbed.RedisNode;
import io.github.stampede.testbed.TestRedis;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;

/** Copies of hot keys, with tenants and in transactions. */
@Tag("redis")
class CopiesInApplicationTest {
  private static final String KEY = "hot";

  private final String prefix = UUID.randomUUID() + ":";
  private final RedisNode redis = TestRedis.shared();
  private volatile String tenant = "a";
  private volatile String row = "old";

  enum Write {
    EVICT,
    PUT,
    CLEAR;

    void apply(Cache cache) {
      switch (this) {
        case EVICT -> cache.evict(KEY);
        case PUT -> cache.put(KEY, "new");
        case CLEAR -> cache.clear();
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void eachTenantHasItsOwnCopiesAndAWriteDeletesOnlyThose(Write write) {
    run(
        (cache, transactions) -> {
          row = "of a";
          List<String> ofA = pinCopies(cache, List.of());
          tenant = "b}:*";
          row = "of b";
          pinCopies(cache, ofA);
          assertThat(reads(cache)).containsOnly("of b");

          row = "new";
          write.apply(cache);

          assertThat(copyNames()).containsExactlyInAnyOrderElementsOf(ofA);
          assertThat(reads(cache)).containsOnly("new");
          tenant = "a";
          assertThat(reads(cache)).containsOnly("of a");
        });
  }

  @ParameterizedTest
  @CsvSource({
    "EVICT, true, new",
    "PUT, true, new",
    "CLEAR, true, new",
    "EVICT, false, new",
    "PUT, false, old"
  })
  void aTransactionReadsNoCopyOfWhatItWroteAndDeletesThemWhenItEnds(
      Write write, boolean commit, String afterwards) {
    run(
        (cache, transactions) -> {
          pinCopies(cache, List.of());

          transactions.executeWithoutResult(
              status -> {
                row = "new";
                write.apply(cache);
                assertThat(reads(cache)).containsOnly("new");
                assertThat(readsOutside(cache)).containsOnly("old");
                if (!commit) {
                  status.setRollbackOnly();
                }
              });

          assertThat(reads(cache)).containsOnly(afterwards);
        });
  }

  @Test
  void aLoadThatIsRolledBackReachesNoCopy() {
    run(
        (cache, transactions) -> {
          pinCopies(cache, List.of());
          cache.evict(KEY);

          transactions.executeWithoutResult(
              status -> {
                row = "uncommitted";
                assertThat(reads(cache)).containsOnly("uncommitted");
                status.setRollbackOnly();
              });

          row = "old";
          assertThat(copyNames()).isEmpty();
          assertThat(reads(cache)).containsOnly("old");
        });
  }

  private void run(BiConsumer<Cache, TransactionTemplate> test) {
    // Spares the five seconds in which a new fleet looks out for older nodes.
    redis.call("ZADD", prefix + "{#0}:probe", "1", "since");
    Contexts.on(TestRedis.shared())
        .withPropertyValues(
            "stampede.key-prefix=" + prefix,
            "stampede.redis.timeout=30s",
            "stampede.caches.products.copies=3")
        .withUserConfiguration(Caching.class)
        .withBean(StampedeTenantResolver.class, () -> () -> tenant)
        .withBean(PlatformTransactionManager.class, NoDatabaseTransactions::new)
        .run(
            context ->
                test.accept(
                    context.getBean(CacheManager.class).getCache("products"),
                    new TransactionTemplate(context.getBean(PlatformTransactionManager.class))));
  }

  private Set<String> reads(Cache cache) {
    return IntStream.range(0, 50)
        .mapToObj(i -> cache.get(KEY, () -> row))
        .collect(Collectors.toSet());
  }

  private Set<String> readsOutside(Cache cache) {
    return CompletableFuture.supplyAsync(() -> reads(cache), task -> new Thread(task).start())
        .join();
  }

  /** Reads until there are two more copies, and takes their expiry away. */
  private List<String> pinCopies(Cache cache, List<String> others) {
    return await()
        .atMost(Duration.ofSeconds(30))
        .pollInterval(Duration.ofMillis(1))
        .until(
            () -> {
              reads(cache);
              return pinned(copyNames().stream().filter(key -> !others.contains(key)).toList());
            },
            copies -> !copies.isEmpty());
  }

  /** A copy that has its expiry left is still listed, and its cache is still marked. */
  private List<String> pinned(List<String> copies) {
    if (copies.size() < 2) {
      return List.of();
    }
    Stream.of("*}:c", "*}:copied")
        .flatMap(pattern -> redis.list("KEYS", prefix + pattern).stream())
        .forEach(key -> redis.call("PERSIST", key));
    if (copies.stream().allMatch(key -> redis.number("PERSIST", key) == 1)) {
      return copies;
    }
    copies.forEach(key -> redis.call("UNLINK", key));
    return List.of();
  }

  /** The copies that have been written. A claim is 16 bytes long. */
  private List<String> copyNames() {
    return redis.list("KEYS", prefix + "{*}:copy:*").stream()
        .filter(key -> redis.number("STRLEN", key) > 16)
        .toList();
  }

  @EnableCaching
  static class Caching {}
}
