package io.github.stampede.jdbc.internal.sql;

import static io.github.stampede.jdbc.TestDatabase.H2;
import static io.github.stampede.jdbc.TestDatabase.MARIADB;
import static io.github.stampede.jdbc.TestDatabase.POSTGRESQL;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.jdbc.TestDatabase;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.h2.api.Trigger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** What only the database knows of a statement's reach. */
@Tag("database")
public class MetadataTest {
  private static final String A = "create table a (id int primary key, n int)";
  private static final String B = "create table b (id int primary key, n int)";

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void viewsLeadToTheirTables(TestDatabase database) throws SQLException {
    try (Analysis db = new Analysis(database)) {
      db.run(
          A,
          B,
          "create table c (id int primary key)",
          "create view small as select * from a where n < 5",
          "create view both_of as select s.id, (select max(n) from b) m from small s"
              + " join a on a.n = s.id");
      db.found("select * from both_of where id = 1")
          .evictedBy("update a set n = 1 where id = 2")
          .evictedBy("insert into b values (1, 1)")
          .survives("delete from c");
      db.found("select * from a where id = 1").evictedBy("update small set n = 1 where id = 2");
    }
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void cascadesAreFollowedToTheEnd(TestDatabase database) throws SQLException {
    try (Analysis db = new Analysis(database)) {
      String child = "create table %s (id int primary key, p int, foreign key (p) references %s)";
      db.run(
          A,
          child.formatted("kid", "a (id) on delete cascade on update cascade"),
          child.formatted("grandkid", "kid (id) on delete set null"),
          child.formatted("held", "a (id)"),
          child.formatted("tree", "tree (id) on delete cascade"));
      db.found("select * from kid where id = 7")
          .evictedBy("delete from a where id = 1")
          .evictedBy("update a set id = 2 where id = 1")
          .evictedBy("replace into a values (1, 1)")
          .survives("update a set n = 2 where id = 1")
          .survives("insert into a values (1, 1)");
      db.found("select * from grandkid where id = 7")
          .evictedBy("delete from a where id = 1")
          .survives("update a set id = 2 where id = 1");
      db.found("select * from held where id = 7")
          .evictedBy("truncate a cascade")
          .survives("delete from a");
      db.found("select * from tree where id = 7").evictedBy("delete from tree where id = 1");
    }
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void namesAreResolvedAsTheDatabaseDoes(TestDatabase database) throws SQLException {
    try (Analysis db = new Analysis(database)) {
      String other = "other_" + UUID.randomUUID().toString().substring(0, 8);
      String odd = database.quote("Odd.na me#");
      String order = database.quote("order");
      db.run(
          A,
          "create schema " + other,
          "create table " + other + ".a (id int primary key)",
          "create table " + odd + " (" + database.quote("Id") + " int primary key)",
          "create table " + order + " (id int primary key)");
      db.found("select * from a order by n")
          .survives("delete from " + other + ".a")
          .survives("delete from " + order);
      db.found("select * from %s where %1$s.%s = 1".formatted(odd, database.quote("Id")))
          .evictedBy("insert into " + odd + " values (1)")
          .survives("insert into " + odd + " values (2)");

      if (database == POSTGRESQL) {
        db.run("create table Ét (id int)", "create table " + "t".repeat(70) + " (id int)");
        db.found("select * from " + database.quote("Ét")).evictedBy("delete from ÉT");
        db.found("select * from " + "t".repeat(63)).evictedBy("delete from " + "t".repeat(70));
      }

      Analysis.Read qualified =
          db.found("select * from %s.a where %1$s.a.id = 1".formatted(other))
              .survives("delete from a");
      String use =
          switch (database) {
            case H2 -> "set schema " + other;
            case POSTGRESQL -> "set search_path = missing, " + other + ", public";
            case MARIADB -> "use " + other;
          };
      assertThat(db.plan(use).switchesSchema()).isTrue();
      db.schema = db.run(use).analyzer.schemaOf(db.connection);
      qualified.evictedBy("delete from a where id = 1").survives("delete from a where id = 2");
    }
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void routinesAreUnknownUntilTheirTablesAreDeclared(TestDatabase database) throws SQLException {
    Map<String, List<String>> declared =
        Map.of("Copy_Row", List.of("b"), "total", List.of("b"), "tidy", List.of("b"));
    for (Map<String, List<String>> routines : List.of(Map.<String, List<String>>of(), declared)) {
      try (Analysis db = new Analysis(database, routines)) {
        db.run(A, B, "create table c (id int)").run(routines(database));
        String write = "insert into a values (1, 1)";
        if (routines.isEmpty()) {
          assertThat(db.written(write).unknown()).containsIgnoringCase("copy_row");
          assertThat(db.found("select total()").tags.unknown()).containsIgnoringCase("total");
          assertThat(db.written("{call tidy()}").unknown()).containsIgnoringCase("tidy");
          assertThat(db.written(write).names()).containsAll(db.schema.everything().names());
        } else {
          db.found("select * from b where id = 2").evictedBy(write).evictedBy("call tidy()");
          db.found("select * from c").survives(write).survives("{call tidy()}");
          db.found("select total()").evictedBy("delete from b").survives("delete from c");
        }
        assertThat(db.plan("select total()").writes()).isEqualTo(database == H2);
        assertThat(db.plan("select lower('A'), count(*) from a").writes()).isFalse();
      }
    }
  }

  private static String[] routines(TestDatabase database) {
    String trigger = "create trigger copy_row after insert on a for each row ";
    return switch (database) {
      case H2 ->
          new String[] {
            trigger + "call '" + Idle.class.getName() + "'",
            "create alias total for 'java.lang.Math.random'",
            "create alias tidy for 'java.lang.Math.random'"
          };
      case POSTGRESQL ->
          new String[] {
            "create function f() returns trigger language plpgsql as $$begin return new; end$$",
            trigger + "execute function f()",
            "create function total() returns bigint stable language sql as 'select sum(n) from b'",
            "create procedure tidy() language sql as 'delete from b'"
          };
      case MARIADB ->
          new String[] {
            trigger + "insert into b values (new.id, 0)",
            "create function total() returns int reads sql data return (select sum(n) from b)",
            "create procedure tidy() delete from b"
          };
    };
  }

  public static final class Idle implements Trigger {
    @Override
    public void fire(Connection connection, Object[] before, Object[] after) {}
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void aPartitionSharesItsTablesTags(TestDatabase database) throws SQLException {
    try (Analysis db = new Analysis(database)) {
      if (database != POSTGRESQL) {
        db.run(database == MARIADB ? A + " partition by hash (id) partitions 2" : A);
        db.found("select * from a where id = 1").evictedBy("delete from a partition (p1)");
        return;
      }
      db.run(
          A + " partition by range (id)",
          "create table low partition of a for values from (0) to (10)",
          "create table kid (id int primary key, p int references a on delete cascade)",
          B,
          "create table heir () inherits (b)",
          "create table secret (id int primary key)",
          "create policy own on secret using (id in (select n from b))");
      db.found("select * from a where id = 1")
          .evictedBy("delete from low where id = 1")
          .survives("delete from low where id = 2");
      db.found("select * from low").evictedBy("insert into a values (1, 1)");
      db.found("select * from kid where id = 1").evictedBy("delete from low where id = 2");
      db.found("select * from b where id = 1").evictedBy("insert into heir select 1, 1");
      db.found("select * from heir").evictedBy("delete from b where id = 1");
      db.found("select * from secret where id = 1").evictedBy("delete from b where id = 2");
    }
  }

  @Test
  void aWriteThroughASynonymEvictsTheDatabaseEvenIfItsNameSaysTemporary() throws SQLException {
    try (Analysis db = new Analysis(H2)) {
      db.run(
          A,
          "create synonym \"temporary_prices\" for a",
          "create global temporary table scratch (id int)");

      assertThat(db.written("delete from \"temporary_prices\"").names())
          .containsAll(db.schema.everything().names());
      db.found("select * from a").survives("delete from scratch");
    }
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void changesOfTheSchemaAreNoticed(TestDatabase database) throws SQLException {
    try (Analysis db = new Analysis(database)) {
      db.run(A, B);
      assertThat(db.found("select * from later").tags.unknown()).containsIgnoringCase("later");
      assertThat(db.found("select * from information_schema.tables").tags.unknown()).isNotNull();

      db.run("create view later as select * from a");
      db.found("select n from later").evictedBy("delete from a").survives("delete from b");
      db.clock.addAndGet(Duration.ofSeconds(1).toNanos());
      db.found("select * from later").evictedBy("delete from a");

      db.run("create or replace view later as select * from b").schema.refresh();
      db.found("select n from later").evictedBy("delete from b");

      db.run("create or replace view later as select * from a");
      db.clock.addAndGet(Duration.ofMinutes(1).toNanos());
      db.found("select n from later").evictedBy("delete from a");
    }
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void aFailedLookUpLeavesTheTransactionUsable(TestDatabase database) throws SQLException {
    try (Analysis db = new Analysis(database)) {
      db.run(A).connection.setAutoCommit(false);
      db.run("insert into a values (1, 1)");
      Connection failing =
          (Connection)
              Proxy.newProxyInstance(
                  getClass().getClassLoader(),
                  new Class<?>[] {Connection.class},
                  (proxy, method, arguments) ->
                      method.getName().equals("prepareStatement")
                          ? db.run("select * from no_such_table")
                          : method.invoke(db.connection, arguments));

      Plan write = db.schema.plan("delete from a", failing);
      assertThat(write.written(List.of(), List.of()).names())
          .isEqualTo(db.schema.everything().names());
      assertThat(db.schema.plan("select * from a", failing).read(new Object[0], 0).unknown())
          .contains("metadata");

      db.found("select * from a").evictedBy("delete from a");
      assertThat(count(db)).isOne();
      db.connection.rollback();
      assertThat(count(db)).isZero();
    }
  }

  private static int count(Analysis db) throws SQLException {
    try (Statement statement = db.connection.createStatement();
        ResultSet rows = statement.executeQuery("select count(*) from a")) {
      rows.next();
      return rows.getInt(1);
    }
  }
}
