package com.example.shop.webflux;

import static org.assertj.core.api.Assertions.assertThat;

import com.example.shop.Product;
import com.example.shop.RunningShop;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;

class ReactiveTest extends RunningShop {
  @Autowired private ReactiveCatalogue reactive;

  @Test
  void aHerdOfRequestsForAMonoCostsOneLoad() throws Exception {
    assertHerdGets(true, () -> http("GET", "/mono/30").contains("\"id\":30"));
    assertThat(reactive.one(30).block()).isEqualTo(Product.of(30));
    assertThat(database.queriesFor(30)).isOne();
  }

  @Test
  void aHerdOnAFluxCostsOneLoad() throws Exception {
    assertHerdGets(List.of(Product.of(31)), () -> reactive.many(31).collectList().block());
    assertThat(database.queriesFor(31)).isOne();
  }
}
