package io.github.stampede.internal.store.filter;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.many.EngineNode;
import io.github.stampede.many.RedisDeployment;
import io.github.stampede.testbed.RedisProcess;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("redis")
class RedisFilterStorageTest extends FilterStorageTest {
  private static final String FILTER = "t:{#products}:x:filter";

  private RedisProcess redis;

  @Override
  FilterStorage open() {
    redis = resources.add(RedisProcess.start());
    EngineNode node =
        resources.add(
            EngineNode.on(
                resources.add(RedisDeployment.connect(redis.host(), redis.port())), "t:"));
    return node.store.filterStorage(EngineNode.CACHE);
  }

  @Test
  void onAFullRedisAKnownKeyKeepsTheFilterAndANewOneDropsIt() {
    build();
    redis.call("CONFIG", "SET", "maxmemory", "1");

    storage.add(probe(1)).join();
    assertThat(passes(3)).isFalse();

    storage.add(probe(2)).join();
    assertThat(passes(2)).isTrue();
    assertThat(redis.number("EXISTS", FILTER)).isZero();
  }

  @Test
  void nothingIsLeftThatDoesNotExpire() {
    build();
    storage.add(probe(2)).join();

    assertThat(redis.list("KEYS", "*"))
        .allMatch(key -> redis.number("PTTL", key) > 0)
        .filteredOn(key -> !key.endsWith(":probe"))
        .hasSize(2)
        .allSatisfy(
            key ->
                assertThat(redis.number("PTTL", (String) key))
                    .isBetween(1L, FilterStorage.LIFE.toMillis()));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"SET %s junk", "SADD %s member", "SET %s 1000004096070000040961234567890abcdef"})
  void whatIsNotAWholeFilterRefusesNothingAndIsBuiltOver(String command) {
    redis.call(command.formatted(FILTER).split(" ", -1));

    assertThat(passes(2)).isTrue();
    build();
  }

  @Test
  void theScriptsAndTheHeapAgreeOnTheBitsOfTheLargestFilter() {
    FilterSize largest = new FilterSize(FilterSize.MOST_BYTES, 20);
    begin(largest);

    storage.add(probe(1)).join();

    long header = Byte.SIZE * (redis.number("STRLEN", FILTER) - largest.bytes());
    for (int position : probe(1).positions(largest)) {
      assertThat(redis.number("GETBIT", FILTER, Long.toString(header + position))).isOne();
    }
  }
}
