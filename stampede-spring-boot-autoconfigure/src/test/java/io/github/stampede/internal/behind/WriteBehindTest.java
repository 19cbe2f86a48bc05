package io.github.stampede.internal.behind;

import static io.github.stampede.internal.behind.WritingNode.SETTINGS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.entry;
import static org.assertj.core.api.Assertions.tuple;

import io.github.stampede.StampedeCacheManager;
import io.github.stampede.StampedeExistingKeys;
import io.github.stampede.StampedeTenantResolver;
import io.github.stampede.StampedeWriteException;
import io.github.stampede.StampedeWriter;
import io.github.stampede.StampedeWriter.Change;
import io.github.stampede.internal.audit.AuditFindings;
import io.github.stampede.internal.audit.AuditResult;
import io.github.stampede.internal.behind.PositionTable.Position;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.spring.cache.ProtectedCache;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.support.NoOpCache;
import org.springframework.dao.DataAccessResourceFailureException;
import org.springframework.dao.DataIntegrityViolationException;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabase;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabaseBuilder;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabaseType;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.support.TransactionTemplate;

@Tag("redis")
class WriteBehindTest extends WritingFleet {
  private static final Position A = new Position(1);
  private static final Position B = new Position(2);

  @ParameterizedTest
  @EnumSource
  void theWriterGetsEachKeysLatestPutInBatches(Setup setup) {
    WritingNode node = node(setup, SETTINGS + "write-behind.batch-size=5");
    for (long round = 0; round < 3; round++) {
      for (long id = 0; id < 60; id++) {
        node.positions().move(id, new Position(round));
      }
    }
    assertThat(table.batches).isEmpty();

    assertThat(node.flush()).isZero();

    assertThat(table.changes()).hasSize(60).extracting(Change::value).containsOnly(B);
    assertThat(table.rows).hasSize(60);
    assertThat(table.batches).allMatch(batch -> batch.size() <= 5).hasSizeLessThan(21);
  }

  @ParameterizedTest
  @EnumSource
  void everyKindOfReadSeesAPendingPutAfterAnEvictionAndAClear(Setup setup) {
    WritingNode node = node(setup, SETTINGS + "local.enabled=true");
    table.rows.putAll(Map.of(1L, A, 2L, A, 3L, A));
    assertThat(node.positions().findAll(List.of(1L, 2L))).hasSize(2);
    table.reads.set(0);

    node.positions().moveLater(1, B).join();
    node.cache().put(2L, null);

    assertThat(node.positions().find(1)).isEqualTo(B);
    node.positions().forget(1);
    assertThat(node.cache().get(1L, Position.class)).isEqualTo(B);
    assertThat(node.cache().retrieve(1L).join()).hasFieldOrPropertyWithValue("value", B);
    assertThat(node.positions().findLater(1).block()).isEqualTo(B);
    node.cache().clear();
    assertThat(node.positions().findAll(List.of(1L, 2L, 3L)))
        .containsOnly(entry(1L, B), entry(3L, A));
    assertThat(table.reads).hasValue(1);

    node.flush();
    assertThat(table.rows).containsOnly(entry(1L, B), entry(3L, A));
  }

  @ParameterizedTest
  @EnumSource(names = {"LETTUCE", "MEMORY"})
  void aPutIsWrittenWithoutAFlushAndStaysCached(Setup setup) {
    WritingNode node =
        node(
            setup,
            SETTINGS + "write-behind.delay=20ms",
            "stampede.trusted-packages=" + getClass().getPackageName());
    node.cache().put(1L, A);

    eventually("it is written", () -> !table.rows.isEmpty());
    node.flush();

    assertThat(node.cache().get(1L).get()).isEqualTo(A);
    assertThat(node.positions().find(1)).isEqualTo(A);
    assertThat(table.reads).hasValue(0);
  }

  @Test
  void aLoadThatReadTheOldRowDoesNotHideALaterPut() {
    WritingNode node = node(Setup.LETTUCE);
    WritingNode other = node(Setup.LETTUCE);

    node.cache()
        .get(
            1L,
            Position.class,
            () -> {
              other.cache().put(1L, B);
              return A;
            });

    assertThat(node.positions().find(1)).isEqualTo(B);
  }

  @ParameterizedTest
  @EnumSource(names = {"LETTUCE", "MEMORY"})
  void aFlushWaitsForAPutThatWasMadeDuringItsKeysWrite(Setup setup) {
    WritingNode node = node(setup);
    CountDownLatch writing = new CountDownLatch(1);
    CountDownLatch finish = new CountDownLatch(1);
    table.before =
        batch -> {
          writing.countDown();
          await(finish);
        };
    node.cache().put(1L, A);
    CompletableFuture<Long> first = CompletableFuture.supplyAsync(node::flush);
    await(writing);

    node.cache().put(1L, B);
    assertThatThrownBy(() -> node.cache().flush(Duration.ZERO))
        .isInstanceOf(StampedeWriteException.class)
        .hasMessageContaining("was not flushed");
    finish.countDown();
    first.join();

    eventually("the second flush has made the put due", () -> B.equals(table.rows.get(1L)));
    assertThat(table.changes()).extracting(Change::value).containsExactly(A, B);
    assertThat(table.changes().get(1).version()).isGreaterThan(table.changes().get(0).version());
  }

  @ParameterizedTest
  @EnumSource
  void aRejectedKeyBecomesADeadLetterThatCanBeReplayed(Setup setup) {
    WritingNode node = node(setup);
    table.before = failingFor(7, new DataIntegrityViolationException("too far"));
    LongStream.range(0, 40).forEach(id -> node.cache().put(id, A));

    assertThat(node.flush()).isOne();

    assertThat(table.rows).hasSize(39).doesNotContainKey(7L);
    assertThat(node.positions().find(7)).isNull();
    assertThat(node.writeBehind().problems()).singleElement().asString().contains("1 dead letter");
    DeadLetters letters = node.writeBehind().deadLetters();
    assertThat(letters.list(10))
        .extracting(DeadLetters.DeadLetter::key, DeadLetters.DeadLetter::reason)
        .containsExactly(
            tuple(
                new Key("positions", "7"),
                DataIntegrityViolationException.class.getName() + ": too far"));

    table.comeBack();
    assertThat(letters.replay(null)).isOne();
    assertThat(node.positions().find(7)).isEqualTo(A);
    assertThat(node.flush()).isZero();
    assertThat(table.rows).hasSize(40);
  }

  @ParameterizedTest
  @EnumSource(names = {"LETTUCE", "MEMORY"})
  void aLaterPutReplacesADeadLetterSoThatAReplayCannotGoBack(Setup setup) {
    WritingNode node = node(setup);
    table.before = failingFor(1, new IllegalArgumentException());
    node.cache().put(1L, A);
    assertThat(node.flush()).isOne();
    table.comeBack();

    node.cache().put(1L, B);

    assertThat(node.writeBehind().deadLetters().replay(null)).isZero();
    assertThat(node.flush()).isZero();
    assertThat(table.changes()).extracting(Change::value).containsExactly(B);
  }

  @Test
  void aKeyThatFailsForNoKnownReasonHoldsUpNoOtherAndIsGivenUpOnlyWhileOthersSucceed() {
    WritingNode node =
        node(
            Setup.LETTUCE,
            SETTINGS + "write-behind.delay=1ms",
            SETTINGS + "write-behind.batch-size=1");
    table.before = failingFor(0, new NullPointerException());
    node.cache().put(0L, A);
    while (table.calls.get() < 2 * BatchWriter.MOST_LONE_FAILURES) {
      assertThatThrownBy(() -> node.cache().flush(Duration.ofMillis(5)))
          .isInstanceOf(StampedeWriteException.class);
    }
    assertThat(node.writeBehind().deadLetters().count()).isZero();

    AtomicLong next = new AtomicLong();
    eventually(
        "it is a dead letter",
        () -> {
          node.cache().put(next.incrementAndGet(), B);
          try {
            return node.cache().flush(Duration.ofMillis(5)) == 1;
          } catch (StampedeWriteException stillPending) {
            return false;
          }
        });

    assertThat(table.rows).hasSize((int) next.get());
  }

  @Test
  void aRealDatabaseRejectsOneRowAndTakesTheRest() {
    JdbcTemplate jdbc = new JdbcTemplate(database());
    jdbc.execute("create table positions (id bigint primary key, x bigint check (x >= 0))");
    WritingNode node =
        node(
            connect(Setup.LETTUCE),
            PositionTable.writerOf(
                changes ->
                    jdbc.batchUpdate(
                        "merge into positions key (id) values (?, ?)",
                        changes.stream().map(c -> new Object[] {c.key(), c.value().x()}).toList())),
            context -> {});
    LongStream.range(0, 50).forEach(id -> node.cache().put(id, new Position(id - 1)));

    assertThat(node.flush()).isOne();
    assertThat(jdbc.queryForObject("select count(*) from positions", Long.class)).isEqualTo(49);
  }

  @ParameterizedTest
  @EnumSource(names = {"CLUSTER", "MEMORY"})
  void aFullBacklogRefusesNewKeysUntilItIsWritten(Setup setup) {
    WritingNode node = node(setup, SETTINGS + "write-behind.max-pending=10");
    LongStream.range(0, 10).forEach(id -> node.cache().put(id, A));

    assertThatThrownBy(() -> node.positions().move(10, A))
        .isInstanceOf(StampedeWriteException.class)
        .hasMessageContaining("write-behind.max-pending (10)");
    assertThat(node.positions().moveLater(10, A))
        .failsWithin(WritingNode.PATIENCE)
        .withThrowableThat()
        .withCauseInstanceOf(StampedeWriteException.class);
    node.cache().put(3L, B);

    node.flush();
    node.cache().put(10L, A);
    node.flush();
    assertThat(table.rows).hasSize(11).containsEntry(3L, B);
  }

  @Test
  void aTransactionsPutsAreItsOwnUntilItCommitsAndEndWithARollback() {
    WritingNode node = node(Setup.LETTUCE);
    WritingNode other = node(Setup.LETTUCE);
    TransactionTemplate outer =
        new TransactionTemplate(new DataSourceTransactionManager(database()));
    TransactionTemplate nested = new TransactionTemplate(outer.getTransactionManager());
    nested.setPropagationBehavior(TransactionDefinition.PROPAGATION_NESTED);

    outer.executeWithoutResult(
        status -> {
          node.cache().put(9L, A);
          status.setRollbackOnly();
        });
    outer.executeWithoutResult(
        status -> {
          node.positions().move(1, A);
          nested.executeWithoutResult(
              savepoint -> {
                node.cache().put(1L, B);
                node.cache().put(2L, B);
                savepoint.setRollbackOnly();
              });
          node.cache().evict(1L);
          assertThat(node.positions().find(1)).isEqualTo(A);
          assertThat(node.cache().get(1L, Position.class)).isEqualTo(A);
          assertThat(CompletableFuture.supplyAsync(() -> other.positions().find(1)).join())
              .isNull();
        });

    assertThat(other.positions().find(1)).isEqualTo(A);
    other.flush();
    assertThat(table.rows).containsOnly(entry(1L, A));
  }

  @Test
  void aCommitThrowsIfItsPutIsRefused() {
    WritingNode node = node(Setup.LETTUCE, SETTINGS + "write-behind.max-pending=1");
    node.cache().put(1L, A);

    assertThatThrownBy(
            () ->
                new TransactionTemplate(new DataSourceTransactionManager(database()))
                    .executeWithoutResult(status -> node.cache().put(2L, A)))
        .isInstanceOf(StampedeWriteException.class);
  }

  @Test
  void eachTenantsPutsAreWrittenAsThatTenantAndOnesOutageHoldsUpNoOther() {
    ThreadLocal<String> current = new ThreadLocal<>();
    String lengthy = "ünusual\n".repeat(10);
    Map<String, Map<Long, Position>> databases =
        Map.of("acme", new ConcurrentHashMap<>(), lengthy, new ConcurrentHashMap<>());
    AtomicBoolean acmeIsDown = new AtomicBoolean(true);
    StampedeWriter<Long, Position> writer =
        PositionTable.writerOf(
                changes -> {
                  if (current.get().equals("acme") && acmeIsDown.get()) {
                    throw new DataAccessResourceFailureException("down");
                  }
                  changes.forEach(c -> databases.get(current.get()).put(c.key(), c.value()));
                })
            .inTenant(
                (tenant, write) -> {
                  current.set(tenant);
                  write.run();
                });
    WritingNode node =
        node(
            connect(Setup.LETTUCE),
            writer,
            context -> context.registerBean(StampedeTenantResolver.class, () -> current::get),
            SETTINGS + "write-behind.delay=10ms",
            SETTINGS + "write-behind.batch-size=2");
    current.set("acme");
    LongStream.range(0, 30).forEach(id -> node.cache().put(id, A));
    current.set(lengthy);
    assertThat(node.positions().find(1)).isNull();
    LongStream.range(0, 30).forEach(id -> node.cache().put(id, B));

    eventually("the other tenant is written", () -> databases.get(lengthy).size() == 30);
    acmeIsDown.set(false);
    assertThat(node.flush()).isZero();

    assertThat(databases.get("acme").values()).hasSize(30).containsOnly(A);
    assertThat(databases.get(lengthy).values()).containsOnly(B);
    assertThat(node.positions().find(1)).isEqualTo(B);
    current.set("acme");
    assertThat(node.positions().find(1)).isEqualTo(A);
  }

  @Test
  void aCacheThatIsSwitchedOffStillWritesAndReadsItsPuts() {
    WritingNode node =
        node(Setup.LETTUCE, SETTINGS + "enabled=false", SETTINGS + "cache-nulls=false");
    table.rows.put(2L, A);
    node.positions().move(1, A);
    node.cache().put(2L, null);

    assertThat(node.positions().find(1)).isEqualTo(A);
    assertThat(node.positions().find(2)).isNull();
    node.flush();
    assertThat(table.rows).containsOnly(entry(1L, A));
  }

  @Test
  void aFilterThatWasBuiltFromTheDatabaseDoesNotHideAPendingKey() {
    node(Setup.LETTUCE).cache().put(1L, A);
    WritingNode node =
        node(
            connect(Setup.LETTUCE),
            table.writer(),
            context ->
                context.registerBean(
                    StampedeExistingKeys.class,
                    () -> StampedeExistingKeys.of("positions", () -> Stream.of(2L))),
            SETTINGS + "filter.expected-keys=1000",
            SETTINGS + "filter.source-lag=0");
    AtomicLong madeUp = new AtomicLong();
    eventually(
        "the filter answers",
        () -> {
          int reads = table.reads.get();
          node.positions().find(madeUp.decrementAndGet());
          return table.reads.get() == reads;
        });

    assertThat(node.positions().findAll(List.of(1L, -1_000_000L))).containsOnly(entry(1L, A));
    assertThat(node.positions().find(1)).isEqualTo(A);
  }

  @Test
  void aMethodThatSpringWouldFillWithAPutIsRefused() {
    WritingNode node =
        node(
            null,
            table.writer(),
            context ->
                context.registerBean(
                    "mixed",
                    CacheResolver.class,
                    () ->
                        call -> List.of(new WritingNode(context).cache(), new NoOpCache("other"))));

    assertThatThrownBy(() -> node.positions().findInBoth(1))
        .hasMessageContainingAll("findInBoth", "'positions'", "a method of its own");
  }

  @Test
  void aPutReachesEveryCopyOfAHotKey() {
    WritingNode node = node(Setup.CLUSTER, SETTINGS + "copies=4");
    table.rows.put(1L, A);
    Supplier<List<Position>> reads =
        () -> Stream.generate(() -> node.positions().find(1)).limit(40).toList();
    assertThat(reads.get()).containsOnly(A);

    node.cache().put(1L, B);

    assertThat(reads.get()).containsOnly(B);
    node.flush();
    assertThat(reads.get()).containsOnly(B);
  }

  @Test
  void anAuditDoesNotTakeAPendingPutForAStaleEntry() {
    WritingNode node = node(Setup.MEMORY, SETTINGS + "audit=1", SETTINGS + "audit-delay=1ms");
    AuditFindings findings = ProtectedCache.of(node.cache()).parts().auditor().findings();
    table.rows.put(1L, A);
    node.cache().put(1L, B);

    eventually(
        "a hit is audited",
        () ->
            node.positions().find(1).equals(B)
                && findings.count(AuditResult.AGREED) + findings.count(AuditResult.STALE) > 0);

    assertThat(findings.count(AuditResult.STALE)).isZero();
    assertThat(table.reads).hasValue(0);
  }

  @Test
  void aLoadIsNeverTakenForAPut() {
    WritingNode node = node(Setup.LETTUCE);
    table.rows.putAll(Map.of(1L, A, 2L, A));

    node.positions().find(1);
    node.positions().findAndCopy(2);
    node.flush();

    assertThat(table.batches).isEmpty();
  }

  @Test
  void aPutWithTagsIsEvictedByThemOnceItIsWritten() {
    WritingNode node = node(Setup.LETTUCE);
    StampedeCacheManager manager = node.context().getBean(StampedeCacheManager.class);
    node.cache().put(1L, A, List.of("north"));

    manager.evictTag("north");
    assertThat(node.cache().get(1L, Position.class)).isEqualTo(A);
    node.flush();
    assertThat(node.cache().get(1L, Position.class)).isEqualTo(A);
    manager.evictTag("north");
    assertThat(node.cache().get(1L, Position.class)).isNull();
  }

  @Test
  void whatTheWriterCouldNotTakeIsRefusedAtThePut() {
    WritingNode node = node(Setup.MEMORY);

    assertThatThrownBy(() -> node.cache().put(1, A))
        .hasMessageContainingAll("java.lang.Integer as a key", "takes java.lang.Long");
    assertThatThrownBy(() -> node.cache().put(1L, "text"))
        .hasMessageContaining("String as a value");
    assertThatThrownBy(() -> node.cache().putIfAbsent(1L, A))
        .isInstanceOf(UnsupportedOperationException.class);
    node.flush();
    assertThat(table.batches).isEmpty();
  }

  @Test
  void aWriterCannotPutToItsOwnCache() {
    WritingNode node = node(Setup.MEMORY);
    CompletableFuture<Throwable> refusal = new CompletableFuture<>();
    table.before = batch -> refusal.complete(catchThrowable(() -> node.positions().move(1, B)));
    node.cache().put(1L, A);

    node.flush();

    assertThat(refusal.join()).hasMessageContaining("past any @CachePut");
  }

  @Test
  void aNodeWritesWhatIsPendingAsItShutsDown() {
    WritingNode node = node(Setup.LETTUCE);
    node.cache().put(1L, A);

    node.close();

    assertThat(table.rows).containsOnly(entry(1L, A));
  }

  @Test
  void theMetersFollowTheBacklogWhileTheDatabaseIsDown() {
    MeterRegistry meters = new SimpleMeterRegistry();
    WritingNode node =
        node(
            connect(Setup.LETTUCE),
            table.writer(),
            context -> context.registerBean(MeterRegistry.class, () -> meters),
            SETTINGS + "write-behind.delay=10ms");
    table.goDown();
    node.cache().put(1L, A);
    node.cache().put(1L, B);

    eventually("it is retried", () -> table.calls.get() > 2);
    assertThat(meters.get("stampede.writer.pending").tag("cache", "positions").gauge().value())
        .isOne();
    assertThat(meters.get("stampede.writer.age").timeGauge().value()).isGreaterThan(0.01);
    assertThat(node.writeBehind().problems())
        .singleElement()
        .asString()
        .contains("not being written");

    table.comeBack();
    node.flush();
    assertThat(meters.get("stampede.writer.age").timeGauge().value()).isZero();
    assertThat(
            meters.get("stampede.writer.puts").tag("result", "accepted").functionCounter().count())
        .isEqualTo(2);
    assertThat(
            meters
                .get("stampede.writer.changes")
                .tag("result", "written")
                .functionCounter()
                .count())
        .isOne();
    assertThat(node.writeBehind().problems()).isEmpty();
  }

  private static Consumer<List<Change<Long, Position>>> failingFor(
      long id, RuntimeException failure) {
    return batch -> {
      if (batch.stream().anyMatch(change -> change.key() == id)) {
        throw failure;
      }
    };
  }

  private EmbeddedDatabase database() {
    EmbeddedDatabase database =
        new EmbeddedDatabaseBuilder()
            .generateUniqueName(true)
            .setType(EmbeddedDatabaseType.H2)
            .build();
    resources.<AutoCloseable>add(database::shutdown);
    return database;
  }
}
