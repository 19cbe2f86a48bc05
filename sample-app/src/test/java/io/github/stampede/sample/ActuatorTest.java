package io.github.stampede.sample;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.annotation.Autowired;

@SampleTest
class ActuatorTest {
  @Autowired private SampleClient client;

  @Test
  void aHitShowsInTheMeters() {
    String hits = "/actuator/metrics/cache.gets?tag=cache:listings&tag=result:hit";
    client.get("/shops/3/products");
    long before = client.get(hits).number("$.measurements[0].value");

    client.get("/shops/3/products");

    assertThat(client.get(hits).number("$.measurements[0].value")).isEqualTo(before + 1);
  }

  @ParameterizedTest
  @CsvSource({
    "caches, products",
    "health, stampede",
    "prometheus, cache_gets_total",
    "stampede, products"
  })
  void theEndpointsAreExposed(String endpoint, String content) {
    SampleClient.Reply reply = client.get("/actuator/" + endpoint);

    assertThat(reply.status()).isEqualTo(200);
    assertThat(reply.body()).contains(content);
  }
}
