package io.github.stampede.benchmarks.parts;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.benchmarks.app.Contender;
import io.github.stampede.benchmarks.app.Setup;
import io.github.stampede.benchmarks.fleet.Calls;
import io.github.stampede.benchmarks.fleet.DatabaseOrders;
import io.github.stampede.benchmarks.fleet.Fleet;
import io.github.stampede.benchmarks.fleet.Jvm;
import io.github.stampede.benchmarks.fleet.Keys;
import io.github.stampede.benchmarks.fleet.Orders;
import io.github.stampede.benchmarks.jmh.Slice;
import io.github.stampede.testbed.RedisProcess;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Shows that the benchmarks can run, and measures nothing. */
class ContendersTest {
  private static Jvm jvm;

  @BeforeAll
  static void startAJvm() {
    jvm =
        new Jvm(
            Path.of("target", "contenders.log"),
            System.getProperty("java.class.path"),
            List.of("-XX:TieredStopAtLevel=1"));
  }

  @AfterAll
  static void endIt() {
    jvm.close();
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "SPRING_4") // It needs another class path.
  void everyContenderCaches(Contender contender) {
    try (RedisProcess redis = RedisProcess.start();
        Fleet fleet = Fleet.open(List.of(jvm), Setup.of(contender).on(redis))) {
      assertThat(fleet.run(new Orders.Fill(0, 3, 2))).containsExactly(3L);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"STAMPEDE_EVICTING", "STAMPEDE_AUTO"})
  void aWriteToTheDatabaseEvictsOnlyItsKey(Contender contender) {
    try (RedisProcess redis = RedisProcess.start();
        Fleet fleet = Fleet.open(List.of(jvm), Setup.of(contender).on(redis))) {
      fleet.run(new Orders.Fill(0, 3, 1));
      fleet.run(new DatabaseOrders.Mix(Keys.only(1), 1, 1, 0));

      assertThat(fleet.run(new Orders.Fill(0, 3, 1))).containsExactly(1L);
      if (contender == Contender.STAMPEDE_AUTO) {
        assertThat(fleet.nodes().get(0).run(new DatabaseOrders.Uncached(2)).tracked()).isPositive();
      }
    }
  }

  @Test
  void aHerdAndJmhBothReachTheCachedMethod() {
    Setup setup = Setup.of(Contender.STAMPEDE).withLoadMillis(1);
    try (RedisProcess redis = RedisProcess.start();
        Fleet fleet = Fleet.open(List.of(jvm, jvm), setup.on(redis))) {
      Calls herd = fleet.herd(Fleet.soon(), 20, 0).join();
      Slice.Score hits = fleet.nodes().get(0).run(new Slice("hit", 1, 1, 100));

      assertThat(herd.calls()).hasSize(20);
      assertThat(herd.loads()).hasSize(1);
      assertThat(herd.errors()).isEmpty();
      assertThat(hits.calls()).isPositive();
      assertThat(hits.loads()).isZero();
    }
  }
}
