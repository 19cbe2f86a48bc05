package io.github.stampede.jdbc.internal.sql;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.jdbc.TestDatabase;
import java.sql.SQLException;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Texts that are odd, hostile to the parser, or about the session. */
class SyntaxTest {
  private static final Dialect POSTGRESQL =
      new Dialect(Dialect.Product.POSTGRESQL, Dialect.Case.ASCII_LOWER, Dialect.Case.KEPT);

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "begin | BEGIN",
        "/* x */ BEGIN ISOLATION LEVEL SERIALIZABLE; | BEGIN",
        "start transaction read only | BEGIN",
        "commit work | COMMIT",
        "end | COMMIT",
        "commit and no chain | COMMIT",
        "commit and chain | UNKNOWN",
        "rollback | ROLLBACK",
        "rollback to savepoint s | NONE",
        "savepoint s | NONE",
        "set @@session.autocommit = 1 | UNKNOWN",
        "set time zone local | NONE",
        "call tidy() | UNKNOWN",
        "begin; delete from a; commit | UNKNOWN",
        "select $x$; commit$x$ | NONE"
      })
  void transactionControlIsRecognised(String sql, Control control) {
    assertThat(SyntaxReader.read(sql, POSTGRESQL).session().control()).isEqualTo(control);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "fetch 10 from c | false",
        "declare c cursor for select created_at from a | false",
        "do $$ begin delete from a; end $$ | false",
        "do $$ begin ALTER table a add b int; end $$ | true",
        "select 1; create table b (id int) | true",
        "select 1; drop table a | true",
        "select 1; rename table a to b | true"
      })
  void anUnknownStatementIsDdlOnlyIfItHasSuchAWord(String sql, boolean ddl) {
    assertThat(SyntaxReader.read(sql, POSTGRESQL).session().ddl()).isEqualTo(ddl);
  }

  @Test
  @Timeout(60)
  void whatIsTooHardToParseIsWidened() throws SQLException {
    try (Analysis db = new Analysis(TestDatabase.H2)) {
      db.run("create table a (id int primary key)", "create table b (id int)");
      for (String condition :
          List.of(
              "(".repeat(5000) + "1 = 1" + ")".repeat(5000),
              "id in (0" + ", 1".repeat(100_000) + ")",
              "case when ".repeat(2000) + "1",
              "case when f(case when ".repeat(11) + "1 ! !" + ")".repeat(11),
              "not ".repeat(9000) + "true",
              "(select (".repeat(6) + "1 from from" + "))".repeat(6))) {
        db.found("select * from a where " + condition)
            .evictedBy("delete from a where " + condition)
            .survives("delete from b where " + condition);
      }
    }
  }

  @Test
  void noTextFails() throws SQLException {
    String[] parts =
        ("select update delete insert into from where a a.id id = in ( ) ? , ' \" ` $$ /* */ -- ; ."
                + " \\ values set join on call { } with as 1 \u0000 \ud800 begin")
            .split(" ", -1);
    Random random = new Random(1);
    try (Analysis db = new Analysis(TestDatabase.H2)) {
      db.run("create table a (id int primary key)");
      for (int i = 0; i < 1000; i++) {
        StringBuilder sql = new StringBuilder(parts[random.nextInt(4)]);
        random.ints(random.nextInt(10), 0, parts.length).forEach(p -> sql.append(" " + parts[p]));
        String text = sql.toString();
        assertThat(db.found(text).tags.unknown() + db.written(text).unknown())
            .as(text)
            .doesNotContain("Exception");
      }
    }
  }

  @Test
  void aKnownTextNeedsNeitherTheParserNorTheConnection() throws SQLException {
    Analysis db = new Analysis(TestDatabase.H2).run("create table a (id int primary key)");
    Plan first = db.plan("select * from a where id = ?");
    db.close();
    assertThat(db.plan("select * from a where id = ?")).isSameAs(first);
  }

  @Test
  void theCacheOfPlansIsBounded() throws SQLException {
    try (Analysis db = new Analysis(TestDatabase.H2)) {
      db.run("create table a (id int primary key)");
      for (int i = 0; i < 100; i++) {
        db.plan("select * from a /*" + " ".repeat(100_000) + i + "*/");
      }
      db.analyzer.plans.cleanUp();
      assertThat(db.analyzer.plans.estimatedSize()).isBetween(1L, 40L);
    }
  }
}
