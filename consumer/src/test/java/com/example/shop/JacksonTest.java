package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.testbed.TestRedis;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.test.context.TestPropertySource;

/** Boot 3.5 has a Jackson 2 mapper and Boot 4 a Jackson 3 one. The snake case shows it is used. */
@TestPropertySource(
    properties = {
      "stampede.serializer=jackson",
      "stampede.compression=none",
      "stampede.key-prefix=jackson:",
      "spring.jackson.property-naming-strategy=SNAKE_CASE"
    })
class JacksonTest extends RunningShop {
  record Delivery(long productId, String shipsFrom) {}

  @Test
  void aValueIsStoredAsTheApplicationsMapperWritesIt() {
    Delivery delivery = new Delivery(1, "Leeds");
    caches.getCache("deliveries").get(1, Delivery.class, () -> delivery);
    assertThat(TestRedis.shared().text("GET", "jackson:{deliveries:1}"))
        .contains("{\"product_id\":1,\"ships_from\":\"Leeds\"}");
    assertThat(caches.getCache("deliveries").get(1, Delivery.class)).isEqualTo(delivery);
  }

  @Test
  void aHitHasTheMethodsDeclaredType() {
    Product loaded = catalogue.related(1).get(0);
    Product hit = catalogue.related(1).get(0);
    assertThat(database.queriesFor(1)).isOne();
    assertThat(hit.price()).isEqualTo(loaded.price());
    assertThat(hit.listed().toInstant()).isEqualTo(loaded.listed().toInstant());
    assertThat(hit.stock()).containsEntry(1, List.of(5L));
  }
}
