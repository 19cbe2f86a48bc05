package io.github.stampede.sample.catalogue;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.sample.SampleTest;
import java.math.BigDecimal;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.jdbc.support.JdbcTransactionManager;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.support.DefaultTransactionStatus;
import org.springframework.transaction.support.TransactionTemplate;

/** Holds what docs/writes.md says of write-around (rename) and write-through (reprice). */
@SampleTest
class WritesTest {
  private static final BigDecimal OLD = new BigDecimal("1.00");
  private static final BigDecimal FIRST = new BigDecimal("2.00");
  private static final BigDecimal SECOND = new BigDecimal("3.00");

  private final ExecutorService threads = Executors.newCachedThreadPool();
  @Autowired private Catalogue catalogue;
  @Autowired private WatchedRepository repository;
  @Autowired private TransactionTemplate transactions;
  @Autowired private DataSource dataSource;
  private long id;

  @BeforeEach
  void insertProduct() {
    id = repository.insert(30, "old", OLD);
  }

  @AfterEach
  void stopThreads() {
    threads.shutdownNow();
  }

  @Test
  void writeAroundCostsTheNextReaderOneQuery() {
    cached();
    catalogue.rename(id, "new");
    int queries = repository.queriesFor(id).size();

    assertThat(cached().name()).isEqualTo("new");
    assertThat(cached().name()).isEqualTo("new");
    assertThat(repository.queriesFor(id)).hasSize(queries + 1);
  }

  @Test
  void writeThroughCostsTheNextReaderNoQuery() {
    cached();
    catalogue.reprice(id, FIRST);
    int queries = repository.queriesFor(id).size();

    assertThat(cached().price()).isEqualTo(FIRST);
    assertThat(catalogue.findAll(List.of(id)).get(id).price()).isEqualTo(FIRST);
    assertThat(repository.queriesFor(id)).hasSize(queries);
  }

  @Test
  void aSlowReaderCannotUndoAWriteAround() throws Exception {
    overtakeAReader(() -> catalogue.rename(id, "new"));

    assertThat(cached().name()).isEqualTo("new");
  }

  @Test
  void aSlowReaderCannotUndoAWriteThrough() throws Exception {
    overtakeAReader(() -> catalogue.reprice(id, FIRST));

    assertThat(cached().price()).isEqualTo(FIRST);
  }

  @Test
  void racingWriteAroundsLeaveTheCacheRight() throws Exception {
    race(() -> catalogue.rename(id, "first"), () -> catalogue.rename(id, "second"));

    assertThat(stored().name()).isEqualTo("second");
    assertThat(cached().name()).isEqualTo("second");
  }

  @Test
  void racingWriteThroughsCanLeaveTheEarlierCommitInTheCache() throws Exception {
    race(() -> catalogue.reprice(id, FIRST), () -> catalogue.reprice(id, SECOND));

    assertThat(stored().price()).isEqualTo(SECOND);
    assertThat(cached().price()).isEqualTo(FIRST);
  }

  @Test
  void aLateWriteThroughCanAlsoHideAWriteAround() throws Exception {
    race(() -> catalogue.reprice(id, FIRST), () -> catalogue.rename(id, "second"));

    assertThat(stored().name()).isEqualTo("second");
    assertThat(cached().name()).isEqualTo("old");
  }

  @Test
  void aWriteThatIsRolledBackNeverShows() {
    cached();

    transactions.executeWithoutResult(
        transaction -> {
          catalogue.reprice(id, FIRST);
          assertThat(cached().price()).isEqualTo(FIRST);
          assertThat(CompletableFuture.supplyAsync(this::cached, threads).join().price())
              .isEqualTo(OLD);
          transaction.setRollbackOnly();
        });

    assertThat(cached().price()).isEqualTo(OLD);
  }

  @Test
  void bothKindsOfWriteReachTheListing() {
    assertThat(listed().name()).isEqualTo("old");
    catalogue.rename(id, "new");
    assertThat(listed().name()).isEqualTo("new");
    catalogue.reprice(id, FIRST);
    assertThat(listed().price()).isEqualTo(FIRST);
  }

  /** The reader queries the old row, the write comes and goes, and only then does the load end. */
  private void overtakeAReader(Runnable write) throws Exception {
    Pause afterQuery = repository.pauseAfterNextQueryFor(id);
    Future<Product> reader = threads.submit(this::cached);
    afterQuery.awaitReached();
    write.run();
    afterQuery.release();
    assertThat(reader.get()).extracting(Product::name, Product::price).containsExactly("old", OLD);
  }

  /** The writers commit in the given order, and reach Redis in the opposite one. */
  private void race(Runnable first, Runnable second) throws Exception {
    cached();
    Pause afterCommit = new Pause();
    TransactionTemplate stalling = new TransactionTemplate(stallingAfterCommit(afterCommit));
    Future<?> slowWriter =
        threads.submit(() -> stalling.executeWithoutResult(transaction -> first.run()));
    afterCommit.awaitReached();
    assertThat(cached()).as("the commit has not reached the cache yet").isNotEqualTo(stored());
    second.run();
    assertThat(cached()).isEqualTo(stored());
    afterCommit.release();
    slowWriter.get();
  }

  private Product cached() {
    return catalogue.find(id).orElseThrow();
  }

  private Product stored() {
    return repository.find(id).orElseThrow();
  }

  private Product listed() {
    return catalogue.listing(30, 0).stream()
        .filter(product -> product.id() == id)
        .findFirst()
        .orElseThrow();
  }

  /** Stalls when the database has committed and nobody has been told. */
  private PlatformTransactionManager stallingAfterCommit(Pause pause) {
    return new JdbcTransactionManager(dataSource) {
      @Override
      protected void doCommit(DefaultTransactionStatus status) {
        super.doCommit(status);
        pause.hold();
      }
    };
  }
}
