package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;

/** An application that knows only Spring's API, without the starter and with it. */
@Tag("redis")
class DropInTest {
  private static final int NODES = 4;
  private static final int CALLERS = 1000;

  @Test
  void withoutTheStarterEveryCallerLoads() {
    assertThat(
            loadsOfAHerd(
                Node.running(Application.class).withoutStarter().with("spring.cache.type=redis"),
                (nodes, row) -> row.loads()))
        .isEqualTo(CALLERS);
  }

  @Test
  void withTheStarterOneCallerLoads() {
    assertThat(
            loadsOfAHerd(
                Node.running(Application.class)
                    .with("stampede.defaults.lease=60s", "stampede.defaults.load-timeout=120s"),
                (nodes, row) ->
                    row.loads() + nodes.stream().mapToInt(node -> node.waiters("herd")).sum()))
        .isOne();
  }

  /** Holds the origin until every caller is either loading or waiting. */
  private static int loadsOfAHerd(Node.Plan plan, BiFunction<List<Node>, Row, Integer> arrived) {
    Database database = new Database();
    Row row = database.newRow();
    Runnable release = row.hold();
    plan.sharing(database);
    List<Node> nodes = Stream.generate(plan::start).limit(NODES).toList();
    try {
      List<CompletableFuture<Product>> calls =
          IntStream.range(0, CALLERS)
              .mapToObj(i -> nodes.get(i % NODES).bean(Application.class))
              .map(application -> Eventually.elsewhere(() -> application.find(row.id)))
              .toList();
      Eventually.holds(() -> arrived.apply(nodes, row) == CALLERS);
      release.run();
      assertThat(calls).map(Eventually::result).containsOnly(row.version(1));
      return row.loads();
    } finally {
      release.run();
      nodes.forEach(Node::close);
    }
  }

  @EnableCaching
  static class Application {
    private final Database database;

    Application(Database database) {
      this.database = database;
    }

    @Cacheable("herd")
    public Product find(String id) {
      return database.load(id);
    }
  }
}
