package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.SpringBootVersion;
import org.springframework.data.redis.connection.RedisConnectionFactory;

class CachingTest extends RunningShop {
  @Test
  void thisRunHasTheBootAndTheClientThatItAskedFor(@Autowired RedisConnectionFactory redis) {
    assertThat(SpringBootVersion.getVersion()).isEqualTo(System.getProperty("expected.boot"));
    assertThat(redis.getClass().getName()).contains(System.getProperty("expected.client"));
  }

  @Test
  void withoutTheCacheAHerdReachesTheDatabase() throws Exception {
    assertHerdGets(Product.of(1), () -> database.query(1));
    assertThat(database.queriesFor(1)).isGreaterThan(1);
  }

  @Test
  void aHerdCostsOneLoadUnderStampedesAnnotation() throws Exception {
    assertHerdGets(Product.of(2), () -> catalogue.find(2));
    assertThat(catalogue.find(2)).isEqualTo(Product.of(2));
    assertThat(database.queriesFor(2)).isOne();
  }

  @Test
  void aHerdCostsOneLoadUnderSpringsAnnotation() throws Exception {
    assertHerdGets(List.of(Product.of(3)), () -> catalogue.related(3));
    assertThat(catalogue.related(3)).containsExactly(Product.of(3));
    assertThat(database.queriesFor(3)).isOne();
  }

  @Test
  void aHerdOfRequestsForAFutureCostsOneLoad() throws Exception {
    assertHerdGets(true, () -> http("GET", "/offers/4").contains("\"price\":9.50"));
    assertThat(database.queriesFor(4)).isOne();
  }

  @Test
  void aBatchSharesEntriesWithSingleCallsAndWithEvictions() {
    catalogue.find(5);
    catalogue.find(6);
    catalogue.delete(6);
    assertThat(catalogue.findAll(List.of(5L, 6L)))
        .isEqualTo(Map.of(5L, Product.of(5), 6L, Product.of(6)));
    assertThat(List.of(database.queriesFor(5), database.queriesFor(6))).containsExactly(1, 2);
  }

  @Test
  void aTagEvicts() {
    catalogue.listing(7);
    catalogue.listing(7);
    caches.evictTag("shop:7");
    catalogue.listing(7);
    assertThat(database.queriesFor(7)).isEqualTo(2);
  }

  @Test
  void theApplicationsOwnClassesRoundTripWithNoDeclaredType() {
    caches.getCache("untyped").put("key", Product.of(8));
    assertThat(caches.getCache("untyped").get("key").get()).isEqualTo(Product.of(8));
  }
}
