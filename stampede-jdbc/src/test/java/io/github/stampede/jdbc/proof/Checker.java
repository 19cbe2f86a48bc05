package io.github.stampede.jdbc.proof;

import io.github.stampede.jdbc.proof.Workload.Sql;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.springframework.dao.DataIntegrityViolationException;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.TransactionTemplate;

/**
 * Runs seeded reads and writes on several nodes, and compares cached answers with those of a
 * connection that Stampede does not know.
 *
 * <p>Two phases alternate. In one the nodes take turns, so each read has one right answer. In the
 * other they race. There a counter must not be below its last commit that has returned, and all
 * that was read is compared once the race is over, which finds a load that was stored too late.
 */
final class Checker {
  private static final int TURNS = 60;
  private static final int RACE_STEPS = 5;
  private static final int RECENT = 12;

  /** One query, or a cached method that calls the cached methods of several. */
  private record Read(List<Sql> queries) {}

  final AtomicInteger reads = new AtomicInteger();
  final AtomicInteger writes = new AtomicInteger();

  /** Reads that were compared, and that the cache answered without any query. */
  final AtomicInteger checkedHits = new AtomicInteger();

  final Queue<String> stale = new ConcurrentLinkedQueue<>();

  private final Workload workload;
  private final List<Node> nodes;
  private final JdbcTemplate oracle;
  private final long seed;
  private final List<Read> recent = new ArrayList<>();
  private final AtomicIntegerArray committed = new AtomicIntegerArray(2);
  private final Queue<String> lastWrites = new ConcurrentLinkedQueue<>();

  Checker(Workload workload, List<Node> nodes, JdbcTemplate oracle, long seed) {
    this.workload = workload;
    this.nodes = nodes;
    this.oracle = oracle;
    this.seed = seed;
  }

  /** Stops early at a stale read. */
  Checker run(int operations) throws InterruptedException, ExecutionException {
    Random random = new Random(seed);
    ExecutorService threads = Executors.newFixedThreadPool(nodes.size());
    try {
      while (reads.get() + writes.get() < operations && stale.isEmpty()) {
        takeTurns(random);
        race(random, threads);
      }
    } finally {
      threads.shutdownNow();
    }
    return this;
  }

  private void takeTurns(Random random) {
    for (int i = 0; i < TURNS; i++) {
      Node node = anyNode(random);
      if (random.nextInt(300) == 0) {
        execute(node, new Sql("truncate table detail", List.of()));
      } else if (random.nextInt(5) == 0) {
        write(node, random, () -> check(node, choose(random), node.jdbc));
        workload.lastReview =
            oracle.queryForObject("select coalesce(max(id), 0) from review", Integer.class);
      } else {
        check(node, choose(random), oracle);
      }
    }
  }

  private void race(Random random, ExecutorService threads)
      throws InterruptedException, ExecutionException {
    List<Read> contested = List.of(choose(random), choose(random), choose(random), choose(random));
    Node writer = anyNode(random);
    List<Callable<Void>> runners = new ArrayList<>();
    for (Node node : nodes) {
      Random own = new Random(random.nextLong());
      runners.add(
          () -> {
            for (int i = 0; i < RACE_STEPS; i++) {
              step(node, node.equals(writer), contested.get(own.nextInt(contested.size())), own);
            }
            return null;
          });
    }
    for (Future<Void> runner : threads.invokeAll(runners)) {
      runner.get();
    }
    contested.forEach(read -> check(anyNode(random), read, oracle));
  }

  /** Only one node writes anything but counters, since a deadlock would cost seconds. */
  private void step(Node node, boolean writer, Read read, Random random) {
    int counter = random.nextInt(committed.length());
    int choice = random.nextInt(6);
    long pause = random.nextInt(1_000_000);
    if (choice == 0) {
      count(node, counter);
    } else if (choice == 1) {
      checkCounter(node, counter, pause);
    } else if (writer) {
      write(node, random, () -> call(node, read, 0, new AtomicInteger()));
    } else if (choice == 2) {
      // What it loads is as old as its snapshot, and must not outlive a later write.
      TransactionTemplate snapshot = node.transaction();
      snapshot.setIsolationLevel(TransactionDefinition.ISOLATION_REPEATABLE_READ);
      snapshot.executeWithoutResult(
          status -> {
            Node.rows(node.jdbc, read.queries().get(0));
            LockSupport.parkNanos(pause);
            call(node, read, 0, new AtomicInteger());
          });
    } else {
      call(node, read, pause, new AtomicInteger());
    }
  }

  private void count(Node node, int id) {
    Integer value =
        node.transaction()
            .execute(
                status -> {
                  execute(node, new Sql("update counter set n = n + 1 where id = ?", List.of(id)));
                  return Integer.valueOf(Node.rows(node.jdbc, counter(id)));
                });
    committed.accumulateAndGet(id, value, Math::max);
  }

  private void checkCounter(Node node, int id, long pause) {
    int least = committed.get(id);
    String got = call(node, new Read(List.of(counter(id))), pause, new AtomicInteger());
    if (Integer.parseInt(got) < least) {
      stale.add(
          "Seed %d: counter %d was %s after the commit of %d".formatted(seed, id, got, least));
    }
  }

  private static Sql counter(int id) {
    return new Sql("select n from counter where id = ?", List.of(id));
  }

  private Read choose(Random random) {
    if (recent.size() == RECENT && random.nextInt(4) > 0) {
      return recent.get(random.nextInt(RECENT));
    }
    List<Sql> queries = new ArrayList<>(List.of(workload.read(random)));
    if (!recent.isEmpty() && random.nextInt(6) == 0) {
      queries.add(recent.get(random.nextInt(recent.size())).queries().get(0));
    }
    recent.add(new Read(queries));
    if (recent.size() > RECENT) {
      recent.remove(0);
    }
    return new Read(queries);
  }

  /** Inside a transaction, the truth is what that transaction sees. */
  private void check(Node node, Read read, JdbcTemplate truth) {
    AtomicInteger loads = new AtomicInteger();
    String got = call(node, read, 0, loads);
    String right = String.join("|", read.queries().stream().map(q -> Node.rows(truth, q)).toList());
    checkedHits.addAndGet(loads.get() == 0 ? 1 : 0);
    if (!got.equals(right)) {
      stale.add(
          "Seed %d: %s gave <%s> for <%s> after %s".formatted(seed, read, got, right, lastWrites));
    }
  }

  private String call(Node node, Read read, long pauseNanos, AtomicInteger loads) {
    reads.incrementAndGet();
    Supplier<String> parts =
        () -> {
          List<String> results = new ArrayList<>();
          for (Sql query : read.queries()) {
            results.add(
                node.cached.query(
                    seed + " " + query,
                    () -> {
                      loads.incrementAndGet();
                      String rows = Node.rows(node.jdbc, query);
                      LockSupport.parkNanos(pauseNanos);
                      return rows;
                    }));
          }
          return String.join("|", results);
        };
    return read.queries().size() == 1 ? parts.get() : node.cached.page(seed + " " + read, parts);
  }

  /** Writes in one of the ways that an application can, and runs {@code inside} a transaction. */
  private void write(Node node, Random random, Runnable inside) {
    int way = random.nextInt(10);
    Sql first = workload.write(random);
    Sql second = workload.write(random);
    try {
      switch (way) {
        case 0 -> batch(node, workload.batch(random));
        case 1 -> inSqlTransaction(node, first, random.nextInt(4) > 0);
        case 2, 3, 4 ->
            node.transaction()
                .executeWithoutResult(
                    status -> {
                      execute(node, first);
                      Object savepoint = status.createSavepoint();
                      execute(node, second);
                      inside.run();
                      if (way == 3) {
                        status.rollbackToSavepoint(savepoint);
                        inside.run();
                      } else if (way == 4) {
                        status.setRollbackOnly();
                      }
                    });
        default -> execute(node, first);
      }
    } catch (DataIntegrityViolationException refused) {
      // Random writes often break a constraint, perhaps after part of a batch has committed.
    }
  }

  private void execute(Node node, Sql write) {
    node.jdbc.execute((Connection connection) -> execute(connection, write));
  }

  private boolean execute(Connection connection, Sql write) throws SQLException {
    note(write);
    boolean keys = write.text().startsWith("insert into review") && writes.get() % 2 == 0;
    try (PreparedStatement statement =
        connection.prepareStatement(
            write.text(), keys ? Statement.RETURN_GENERATED_KEYS : Statement.NO_GENERATED_KEYS)) {
      for (int i = 0; i < write.parameters().size(); i++) {
        statement.setObject(i + 1, write.parameters().get(i));
      }
      boolean hasRows = statement.execute();
      return keys ? statement.getGeneratedKeys().next() : hasRows;
    }
  }

  private void batch(Node node, List<Sql> rows) {
    rows.forEach(this::note);
    node.jdbc.batchUpdate(
        rows.get(0).text(), rows.stream().map(row -> row.parameters().toArray()).toList());
  }

  private void inSqlTransaction(Node node, Sql write, boolean commits) {
    node.jdbc.execute(
        (Connection connection) -> {
          try (Statement control = connection.createStatement()) {
            control.execute("begin");
            try {
              return execute(connection, write);
            } finally {
              control.execute(commits ? "commit" : "rollback");
            }
          }
        });
  }

  private void note(Sql write) {
    lastWrites.add(write.toString());
    if (writes.incrementAndGet() > 6) {
      lastWrites.poll();
    }
  }

  private Node anyNode(Random random) {
    return nodes.get(random.nextInt(nodes.size()));
  }
}
