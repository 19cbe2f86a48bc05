package com.example.shop.actuator;

import static org.assertj.core.api.Assertions.assertThat;

import com.example.shop.RunningShop;
import com.jayway.jsonpath.JsonPath;
import org.junit.jupiter.api.Test;

class ActuatorTest extends RunningShop {
  @Test
  void theEndpointShowsACacheAndWhereItsSettingsCameFrom() throws Exception {
    catalogue.find(20);
    assertThat(http("GET", "/actuator/stampede")).contains("products");
    assertThat(http("GET", "/actuator/stampede/products")).contains("stampede.caches.products.ttl");
  }

  @Test
  void bootsCachesEndpointListsAndClears() throws Exception {
    catalogue.related(21);
    assertThat(http("GET", "/actuator/caches")).contains("\"related\"");
    http("DELETE", "/actuator/caches/related");
    catalogue.related(21);
    assertThat(database.queriesFor(21)).isEqualTo(2);
  }

  @Test
  void healthIsUp() throws Exception {
    assertThat(JsonPath.<String>read(http("GET", "/actuator/health"), "components.stampede.status"))
        .isEqualTo("UP");
  }

  @Test
  void aCacheMadeOnFirstUseHasTheStandardMeters() throws Exception {
    for (int call = 0; call < 3; call++) {
      caches.getCache("late").get("key", () -> "value");
    }
    String hits = http("GET", "/actuator/metrics/cache.gets?tag=cache:late&tag=result:hit");
    assertThat(JsonPath.<Double>read(hits, "measurements[0].value")).isEqualTo(2);
  }
}
