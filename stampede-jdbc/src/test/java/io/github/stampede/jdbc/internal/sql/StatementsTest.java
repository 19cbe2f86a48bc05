package io.github.stampede.jdbc.internal.sql;

import static io.github.stampede.jdbc.TestDatabase.MARIADB;
import static io.github.stampede.jdbc.TestDatabase.POSTGRESQL;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.jdbc.TestDatabase;
import java.math.BigDecimal;
import java.sql.SQLException;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Which writes evict which reads. */
@Tag("database")
class StatementsTest {
  private static final String BY_ID = "select * from product where id = ?";
  private static final String UPDATE = "update product set price = 1 where id = ?";

  private static Analysis shop(TestDatabase database) throws SQLException {
    return new Analysis(database)
        .run(
            "create table category (id bigint primary key, name varchar(20))",
            "create table product (id %s, category bigint, price int)"
                .formatted(database.generatedKey()),
            "create table detail (id bigint primary key, note varchar(20))",
            "create table stock (shop int, item int, amount int, primary key (shop, item))");
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void aReadByKeyIsEvictedOnlyByItsRowOrByUnknownRows(TestDatabase database) throws SQLException {
    try (Analysis db = shop(database)) {
      for (String read :
          List.of(
              BY_ID,
              "SELECT p.price FROM product p WHERE (? = p.ID) AND price > 0 /* or */ FOR UPDATE",
              "select category from product where product.id in (?, 7) and (price < 1 or price > 2)",
              "select * from product where id = cast(? as bigint);",
              "select * from (select * from product where id = ?) x",
              "with one as (select * from product where id = ?) select * from one")) {
        db.found(read, 1)
            .evictedBy(UPDATE, 1L)
            .evictedBy("delete from product where id in (3, 1)")
            .evictedBy("update product set price = 1 where price = ?", 2)
            .evictedBy("update product set price = 1 where id = 2 or price = 2")
            .evictedBy("truncate table product")
            .evictedBy("alter table product drop column price")
            .survives(UPDATE, 2)
            .survives("update product set price = ?, category = ? where id = ?", 1, 1, 2)
            .survives("delete from product p where p.id = 2")
            .survives("delete p from product p where p.id = 2")
            .survives("insert into product (id, price) values (2, 1), (3, 1)")
            .survives("delete from category");
      }
    }
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void anyOtherReadFollowsItsTable(TestDatabase database) throws SQLException {
    try (Analysis db = shop(database)) {
      for (String read :
          List.of(
              "select * from product where id > 1",
              "select * from product where id = 1 or price = 2",
              "select * from product where id = 1 and price in (1, 2) or price = 3",
              "select * from product where not id = 1",
              "select * from product where not (id = 1 and price = 1)",
              "select * from product where id not in (1)",
              "select * from product where id = 1 + 1",
              "select * from product where id = 1 is false",
              "select * from product where id in (1) is not true",
              "select * from product where id in (1) = false",
              "select * from product where case when 1 = 1 and id = 1 and 2 = 2 then 0 else 1 end = 1",
              "select * from product where id = price",
              "select * from product where id = 1 union select * from product",
              "select (select max(price) from product) from product where id = 1",
              "select * from product where id = 1 order by (select max(price) from product)",
              "select * from product p(price, category, id) where id = 1",
              "select * from product a, product b where a.id = 1",
              "select * from product p left join detail d on p.id = 1",
              "select * from product, detail join (select 1) one on id = 1",
              "select * from detail d right join product p on p.id = 1",
              "select * from (product p join detail d on d.id = p.id) where p.price = 1",
              "select * from detail d where exists (select 1 from product where d.id = 1)",
              "select * from detail where id in (select id from product)",
              "select sum(id) over (order by (select count(*) from product)) from detail",
              "select * from product where id = 1 some syntax that is >> new <<")) {
        db.found(read).evictedBy(UPDATE, 2).survives("delete from stock");
      }
      if (database == MARIADB) {
        db.found("select * from product where id = 1 and price = 1 || price = 2")
            .evictedBy(UPDATE, 2);
        db.found("select * from product where \"id\" = 0").evictedBy(UPDATE, 2);
        db.found("select * from product where id = 1--1").evictedBy(UPDATE, 2);
        db.found("select * from product where id = 1 /*! or id = 2 */").evictedBy(UPDATE, 2);
        db.found("select 'it\\'s' from product # don't\n where id = 1").survives(UPDATE, 2);
      }
    }
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void eachTableOfAJoinIsJudgedAlone(TestDatabase database) throws SQLException {
    try (Analysis db = shop(database)) {
      db.found(
              "select p1_0.id,c1_0.name from product p1_0 left join category c1_0"
                  + " on c1_0.id=p1_0.category left join detail d on d.id=p1_0.id where p1_0.id=?",
              1)
          .evictedBy(UPDATE, 1)
          .evictedBy("delete from category where id = 9")
          .evictedBy("insert into detail values (1, 'x')")
          .evictedBy("insert into detail select id, 'x' from category")
          .survives("insert into detail values (2, 'x')")
          .survives("insert into product (price) values (1)")
          .survives(UPDATE, 2);
    }
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void anAbsenceGoesWhenItsRowMayHaveArrived(TestDatabase database) throws SQLException {
    try (Analysis db = shop(database)) {
      for (String arrival :
          List.of(
              "insert into product (price) values (1)",
              "insert into product values (default, 1, 1)",
              "insert into product (id) values (null)",
              "insert into product (id) select id from detail",
              "update product set id = id + 1 where id = 4")) {
        db.empty(BY_ID, 5).evictedBy(arrival);
        db.found(BY_ID, 5).survives(arrival);
        db.found("select count(*) from product where id = 5").evictedBy(arrival);
        db.found("select * from product where id in (5, 6)").evictedBy(arrival);
      }
      db.empty(BY_ID, 5)
          .evictedBy("insert into product (price, id) values (?, ?)", 1, 5)
          .survives("insert into product (price, id) values (?, ?)", 5, 1);

      Plan insert = db.plan("insert into product (price) values (?)");
      List<Object[]> two = List.of(new Object[] {1}, new Object[] {2});
      assertThat(insert.generatedKey()).isEqualToIgnoringCase("id");
      db.empty(BY_ID, 5)
          .check(true, "its key", insert.written(two, List.of(4L, 5L)))
          .check(true, "too few keys", insert.written(two, List.of(4L)))
          .check(false, "other keys", insert.written(two, List.of(3L, 4L)));
      db.found(BY_ID, 2).check(true, "a batch", db.plan(UPDATE).written(two, List.of()));
    }
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void aKeyOfSeveralColumnsNeedsThemAll(TestDatabase database) throws SQLException {
    try (Analysis db = shop(database)) {
      db.found("select * from stock where item = ? and shop = ?", 2, 1)
          .evictedBy("delete from stock where (shop, item) in ((1, 2), (5, 6))")
          .evictedBy("delete from stock where shop = 3")
          .survives("delete from stock where (shop, item) = (2, 1)")
          .survives("delete from stock where (shop, item) in ((2, 1))");
      db.found("select * from stock where shop = 1")
          .evictedBy("insert into stock values (1, 2, 3)");
    }
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void keysThatTheDatabaseTakesForEqualHaveOneTag(TestDatabase database) throws SQLException {
    try (Analysis db = shop(database)) {
      for (Object ten : List.of(10, "010", new BigDecimal("10.00"), new BigDecimal("1E+1"))) {
        db.found(BY_ID, 10L).evictedBy(UPDATE, ten);
        db.found(BY_ID, 11L).survives(UPDATE, ten);
      }
      for (Object unclear : List.of(10.0, "1e1", " 10", "10th", new Object())) {
        db.found(BY_ID, 10L).evictedBy(UPDATE, unclear);
        db.found(BY_ID, unclear).evictedBy(UPDATE, 10L);
      }
      db.empty(BY_ID, 10).evictedBy("insert into product (id) values (9.6)");

      db.run(
          "create table code (id varchar(9) primary key)", "create table u (id uuid primary key)");
      String delete = "delete from code where id = ?";
      Analysis.Read code = db.found("select * from code where id = 'it''s e'");
      code.evictedBy(delete, "it's e ").evictedBy(delete, 0).survives(delete, "other");
      code.check(database == MARIADB, "another case", db.written(delete, "IT'S E"));
      code.check(database == MARIADB, "an accent", db.written(delete, "it's é"));

      UUID id = UUID.randomUUID();
      db.found("select * from u where id = ?", id)
          .evictedBy("delete from u where id = '" + id.toString().replace('a', 'A') + "'")
          .survives("delete from u where id = ?", UUID.randomUUID());
    }
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void anUpsertMayReachARowThroughAnotherUniqueKey(TestDatabase database) throws SQLException {
    try (Analysis db = shop(database)) {
      db.run("create table account (id int primary key, mail varchar(9) unique, n int)");
      Analysis.Read account = db.found("select * from account where id = 1");
      Analysis.Read detail = db.found("select * from detail where id = 1");
      if (database == POSTGRESQL) {
        String upsert =
            "insert into account values (?, 'a', 0) on conflict (%s) do update set n = 1";
        account
            .evictedBy(upsert.formatted("mail"), 2)
            .evictedBy(upsert.formatted("id"), 1)
            .survives(upsert.formatted("id"), 2)
            .survives("insert into account values (2, 'a', 0) on conflict do nothing");
      } else {
        for (String upsert :
            List.of(
                "insert into %s (id) values (?) on duplicate key update id = id",
                "replace into %s (id) values (?)", "replace into %s set id = ?")) {
          account.evictedBy(upsert.formatted("account"), 2);
          detail.evictedBy(upsert.formatted("detail"), 1).survives(upsert.formatted("detail"), 2);
        }
      }
      account
          .evictedBy("merge into account key (mail) values (2, 'a', 0)")
          .evictedBy(
              "merge into account a using detail d on a.n = d.id when matched then update set n = 1");
    }
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void aWriteIsFoundWhereverItStands(TestDatabase database) throws SQLException {
    try (Analysis db = shop(database)) {
      String cte = "with gone as (delete from product where id = ? returning *) select * from gone";
      db.found(BY_ID, 1)
          .evictedBy(cte, 1)
          .survives(cte, 2)
          .evictedBy(UPDATE + " returning price", 1)
          .survives(UPDATE + " returning price", 2)
          .evictedBy("select * from final table (update product set price = 1)")
          .evictedBy(
              "update detail d join product p on p.price = d.id set p.price = 1 where d.id = 2")
          .evictedBy("update detail d, product p set p.price = 1 where d.id = 2")
          .evictedBy("delete p from detail d join product p on p.price = d.id where d.id = 2")
          .evictedBy("explain analyze delete from product")
          .evictedBy("select 1; delete from product")
          .evictedBy("set statement max_statement_time = 1 for update product set price = 1")
          .evictedBy("load data infile 'x' into table product")
          .evictedBy("copy product from stdin")
          .survives(
              "update detail set note = 'delete from product' where id in (select id from product)")
          .survives("select replace('a', 'b', 'c') from product for update")
          .survives("select merge, max(upsert) from product")
          .survives("create temporary table scratch (id int)")
          .survives("insert into scratch select id from product");
    }
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void aChangeCanBeAnnouncedByTableAndKeys(TestDatabase database) throws SQLException {
    try (Analysis db = shop(database)) {
      db.empty(BY_ID, 1)
          .check(true, "its row", db.schema.written("product", List.of(1L), db.connection))
          .check(false, "another", db.schema.written("product", List.of(2L), db.connection))
          .check(true, "any row", db.schema.written("product", List.of(), db.connection))
          .check(true, "everything", db.schema.everything());
      assertThat(db.schema.read("product", List.of(1), db.connection))
          .isEqualTo(db.found(BY_ID, 1).tags);
      assertThat(db.schema.written("prodcut", List.of(), db.connection).unknown())
          .containsIgnoringCase("prodcut");
    }
  }

  @ParameterizedTest
  @MethodSource(TestDatabase.SELECTED)
  void widerTagsStillMeet(TestDatabase database) throws SQLException {
    try (Analysis db = shop(database)) {
      Tags read = db.found(BY_ID, 1).tags;
      Tags write = db.written(UPDATE, 1);
      assertThat(Collections.disjoint(Tags.widenReads(read.names()), write.names())).isFalse();
      assertThat(Collections.disjoint(read.names(), Tags.widenWrites(write.names()))).isFalse();
    }
  }
}
