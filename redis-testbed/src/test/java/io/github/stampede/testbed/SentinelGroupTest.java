package io.github.stampede.testbed;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("redis")
class SentinelGroupTest {

  @Test
  void theReplicaTakesOverOnRequestAndWhenThePrimaryDies() {
    try (SentinelGroup group = SentinelGroup.start()) {
      RedisProcess first = group.primary();
      RedisProcess second = group.replica();

      assertThat(group.failover()).isSameAs(second);
      assertThatThrownBy(() -> first.call("SET", "a", "1")).hasMessageStartingWith("READONLY");

      assertThat(group.killPrimary()).isSameAs(first);
      assertThat(first.call("SET", "a", "1")).isEqualTo("OK");

      second.restart();
      group.awaitSettled();
      assertThat(second.call("GET", "a")).isEqualTo("1");
    }
  }
}
