package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import io.github.stampede.StampedeCacheManagerCustomizer;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.annotation.Bean;

/** The application's loaders and validators may use other caches, through the annotations. */
@Tag("redis")
class LoadsThatUseCachesTest {
  private final CountDownLatch released = new CountDownLatch(1);
  private final Node node =
      Node.running(Prices.class, Quotes.class, Rules.class).sharing(released).start();

  @AfterEach
  void stop() {
    node.close();
  }

  @Test
  void aValidatorReadsAnotherCache() {
    Quotes quotes = node.bean(Quotes.class);

    assertThat(Eventually.result(Eventually.elsewhere(() -> quotes.validated(7)))).isEqualTo(70);
    assertThat(node.cache("validated").get(7, Integer.class)).isEqualTo(70);
  }

  @Test
  void sevenHundredBlockedLoadersLeaveAThirdCacheAnswering() {
    Quotes quotes = node.bean(Quotes.class);
    List<CompletableFuture<Integer>> calls =
        IntStream.range(0, 700).mapToObj(quotes::blocking).toList();

    assertThat(Eventually.result(quotes.third(3))).isEqualTo(3);
    released.countDown();

    assertThat(calls.stream().map(Eventually::result))
        .containsExactlyElementsOf(IntStream.range(0, 700).boxed().toList());
  }

  static class Prices {
    @Cacheable("prices")
    public CompletableFuture<Integer> price(int id) {
      return CompletableFuture.completedFuture(id);
    }

    @Cacheable("limits")
    public int limit() {
      return 100;
    }
  }

  static class Quotes {
    private final Prices prices;
    private final CountDownLatch released;

    Quotes(Prices prices, CountDownLatch released) {
      this.prices = prices;
      this.released = released;
    }

    @Cacheable("validated")
    public Integer validated(int id) {
      return 10 * id;
    }

    @Cacheable("quotes")
    public CompletableFuture<Integer> blocking(int id) {
      Uninterruptibles.awaitUninterruptibly(released);
      return CompletableFuture.completedFuture(prices.price(id).join());
    }

    @Cacheable("third")
    public CompletableFuture<Integer> third(int id) {
      return CompletableFuture.completedFuture(id);
    }
  }

  static class Rules {
    @Bean
    StampedeCacheManagerCustomizer underTheLimit(ObjectProvider<Prices> prices) {
      return builder ->
          builder.cache(
              "validated",
              policy ->
                  policy.validator(Integer.class, value -> value < prices.getObject().limit()));
    }
  }
}
