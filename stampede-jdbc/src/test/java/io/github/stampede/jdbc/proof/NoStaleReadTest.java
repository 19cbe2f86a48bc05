package io.github.stampede.jdbc.proof;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.jdbc.TestDatabase;
import java.sql.Connection;
import java.sql.DriverManager;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Predicate;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;

/** Guarantee 12, by random search. See docs/proof.md. */
@Tag("database")
class NoStaleReadTest {
  private static final int OPERATIONS = Integer.getInteger("stampede.proof.operations", 2_000);
  private static final long SEED = Long.getLong("stampede.proof.seed", 1);

  private static final Map<String, Predicate<String>> SABOTAGES =
      Map.of(
          "rows", tag -> tag.contains("#="),
          "unknown rows", tag -> tag.endsWith("#bulk"),
          "absences", tag -> tag.endsWith("#absent"),
          "tables", tag -> !tag.contains("#"));

  private final List<Node> nodes = new ArrayList<>();

  @AfterEach
  void stopNodes() {
    nodes.forEach(Node::close);
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void noReadIsStaleUnlessTheTrackerIsSabotaged(TestDatabase database) throws Exception {
    String url = database.create();
    try (Connection untracked = DriverManager.getConnection(url)) {
      JdbcTemplate oracle = new JdbcTemplate(new SingleConnectionDataSource(untracked, true));
      Workload workload = new Workload(database);
      workload.schema().forEach(oracle::execute);
      String prefix = UUID.randomUUID() + ":";
      for (int i = 0; i < 3; i++) {
        nodes.add(new Node(url, prefix));
      }

      long start = System.nanoTime();
      Checker checker = new Checker(workload, nodes, oracle, SEED).run(OPERATIONS);
      System.out.printf(
          "%s: %s reads, %s writes, %s checked hits, %d stale, %d s%n",
          database,
          checker.reads,
          checker.writes,
          checker.checkedHits,
          checker.stale.size(),
          (System.nanoTime() - start) / 1_000_000_000);
      assertThat(checker.stale).isEmpty();
      assertThat(checker.checkedHits.get())
          .as("A cache that stores nothing is never stale")
          .isGreaterThan(checker.reads.get() / 5);

      long seed = SEED;
      for (String name : SABOTAGES.keySet().stream().sorted().toList()) {
        nodes.forEach(node -> node.sabotage(SABOTAGES.get(name)));
        assertThat(new Checker(workload, nodes, oracle, ++seed).run(20_000).stale)
            .as("Stale reads when the evictions of %s are lost", name)
            .isNotEmpty();
      }
    }
  }
}
