package io.github.stampede.jdbc.proof;

import static io.github.stampede.jdbc.TestDatabase.H2;
import static io.github.stampede.jdbc.TestDatabase.MARIADB;

import io.github.stampede.jdbc.TestDatabase;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.h2.api.Trigger;

/**
 * A schema and the statements that run against it. In a template, {@code :k} is a key, {@code :n}
 * any number, {@code :c} a code, {@code :m} a mail address and {@code :r} a key near the latest
 * generated one. Each becomes a parameter or a literal.
 */
public final class Workload {
  static final int KEYS = 6;

  record Sql(String text, List<Object> parameters) {
    @Override
    public String toString() {
      return text + " " + parameters;
    }
  }

  private static final List<String> CODES = List.of("ab", "AB", "ab ", "e", "é", "x");

  private static final String READS =
      """
      select * from product where id = :k
      select p.price from product p where p.id = :k and p.price > :n
      select * from product where id in (:k, :k)
      select count(*) from product where id = :k
      select * from product where id = :k or price > :n
      select sum(price) from product where category = :k
      select * from category where id = :k
      select p.price, c.name from product p left join category c on c.id = p.category where p.id = :k
      select p.price, d.n from product p left join detail d on d.id = p.id where p.id = :k
      select p.price, d.n from detail d join product p on d.id = p.id where p.id = :k
      select a.price, b.price from product a join product b on b.category = a.category where a.id = :k
      select price, (select max(n) from detail) from product where id = :k
      select id from category c where exists (select 1 from product p where p.category = c.id)
      with dear as (select id from product where price > 50) select count(*) from dear
      select n from detail where id = :k union all select price from product where id = :k
      select * from detail where id = :k
      select * from offer where id = :k
      select * from stock where product = :k and shop = 1
      select sum(amount) from stock where product = :k
      select * from account where id = :k
      select id from account where mail = :m
      select * from code where id = :c
      select * from review where id = :r
      select n from tally where id = 1
      select * from "Order" where "Id" = :k
      """;

  private static final String WRITES =
      """
      insert into category values (:k, :c)
      insert into category values (:k, :c)
      update category set name = :c where id = :k
      update category set id = :k where id = :k
      delete from category where id = :k
      insert into product (id, category, price) values (:k, null, :n)
      insert into product (price, id) values (:n, :k)
      insert into product (id, price) select id, 1 from category c where not exists (select 1 from product p where p.id = c.id)
      update product set price = :n where id = :k
      update product set price = :n where id in (:k, :k)
      update product set category = :k where id = :k
      update product set price = :n where category = :k
      update product set id = :k where id = :k
      update cheap set price = :n where id = :k
      delete from product where id = :k
      insert into detail values (:k, :n)
      insert into detail select id, :n from product where id = :k
      update detail set n = (select count(*) from product) + :n where id = :k
      delete from detail where id in (select id from product where price > :n)
      insert into stock values (1, :k, :n), (2, :k, :n)
      update stock set amount = :n where shop = 1 and product = :k
      update stock set amount = :n where product = :k
      insert into account values (:k, :m, :n)
      update account set mail = :m where id = :k
      delete from account where id = :k
      insert into code values (:c, :n)
      update code set n = :n where id = :c
      delete from code where id = :c
      insert into review (n) values (:n)
      insert into review (n) values (:n), (:n)
      delete from review where id = :r
      insert into "Order" values (:k, :n)
      update "Order" set n = :n where "Order"."Id" = :k
      delete from "Order" where "Id" = :k
      """;

  private static final String MERGE =
      """
      merge into detail d using (select id from product where id = :k) p on d.id = p.id \
      when matched then update set n = d.n + 1 when not matched then insert (id, n) values (p.id, 0)
      """;

  private final TestDatabase database;
  private final List<String> reads;
  private final List<String> writes;

  /** The greatest key of a review that has been seen. */
  volatile int lastReview;

  Workload(TestDatabase database) {
    this.database = database;
    reads = lines(READS);
    writes = lines(WRITES + ownWrites());
  }

  private String ownWrites() {
    return switch (database) {
      case H2 ->
          MERGE
              + """
              merge into account key (mail) values (:k, :m, :n)
              select * from final table (update product set price = :n where id = :k)
              """;
      case POSTGRESQL ->
          MERGE
              + """
              insert into account values (:k, :m, :n) on conflict (id) do update set n = excluded.n
              insert into account values (:k, :m, :n) on conflict (mail) do update set id = excluded.id
              insert into code values (:c, :n) on conflict do nothing
              update product set price = :n where id = :k returning *
              update detail d set n = p.price from product p where p.id = d.id and p.id = :k
              update stock_1 set amount = :n where product = :k and shop = 1
              with gone as (delete from detail where id = :k returning n) insert into review (n) select n from gone
              """;
      case MARIADB ->
          """
          insert into account values (:k, :m, :n) on duplicate key update n = values(n)
          insert into code values (:c, :n) on duplicate key update n = n + 1
          insert ignore into code set id = :c, n = :n
          insert into review values (0, :n)
          replace into account values (:k, :m, :n)
          replace into product values (:k, null, :n)
          update product p join detail d on d.id = p.id set d.n = :n where p.id = :k
          delete from detail where id = :k returning n
          """;
    };
  }

  List<String> schema() {
    String follows = " references product (id) on delete cascade on update cascade";
    String stock =
        "create table stock (shop int, product bigint, amount int, primary key (shop, product),"
            + " foreign key (product)"
            + follows
            + ")";
    String trigger = "create trigger count_review after insert on review for each row ";
    List<String> schema =
        new ArrayList<>(
            lines(
                """
                create table category (id int primary key, name varchar(9))
                create table product (id bigint primary key, category int, price int, \
                foreign key (category) references category (id) on delete set null on update cascade)
                create table detail (id bigint primary key, n int, foreign key (id) %s)
                create table account (id numeric(9) primary key, mail varchar(9) unique, n int)
                create table code (id %s primary key, n int)
                create table review (id %s, n int)
                create table tally (id int primary key, n int)
                insert into tally values (1, 0)
                create table counter (id int primary key, n int)
                insert into counter values (0, 0), (1, 0)
                create table "Order" ("Id" int primary key, n int)
                create view cheap as select * from product where price < 70
                create view offer as select p.id, c.name from cheap p join category c on c.id = p.category
                """
                    .formatted(
                        follows,
                        database == H2 ? "varchar_ignorecase(9)" : "varchar(9)",
                        database.generatedKey())));
    schema.addAll(
        switch (database) {
          case H2 -> List.of(stock, trigger + "call '" + CountReview.class.getName() + "'");
          case MARIADB -> List.of(stock, trigger + CountReview.SQL);
          case POSTGRESQL ->
              List.of(
                  stock + " partition by list (shop)",
                  "create table stock_1 partition of stock for values in (1)",
                  "create table stock_2 partition of stock default",
                  "create function f() returns trigger language plpgsql as $$begin %s; return new; end$$"
                      .formatted(CountReview.SQL),
                  trigger + "execute function f()");
        });
    return schema;
  }

  Sql read(Random random) {
    return fill(reads.get(random.nextInt(reads.size())), random, true);
  }

  Sql write(Random random) {
    return fill(writeTemplate(random), random, true);
  }

  /** Executions of one text. */
  List<Sql> batch(Random random) {
    String template = writeTemplate(random);
    return template.matches(".*(select|returning).*")
        ? batch(random)
        : List.of(fill(template, random, false), fill(template, random, false));
  }

  private String writeTemplate(Random random) {
    String template = writes.get(random.nextInt(writes.size()));
    // H2's views are read-only.
    return database == H2 ? template.replace("update cheap", "update product") : template;
  }

  private List<String> lines(String text) {
    return (database == MARIADB ? text.replace('"', '`') : text).lines().toList();
  }

  private Sql fill(String template, Random random, boolean mayInline) {
    boolean inline = mayInline && random.nextInt(8) == 0;
    String[] parts = template.split(":", -1);
    StringBuilder text = new StringBuilder(parts[0]);
    List<Object> parameters = new ArrayList<>();
    for (int i = 1; i < parts.length; i++) {
      Object value = value(parts[i].charAt(0), random, template.startsWith("select"));
      if (inline) {
        text.append(value instanceof String ? "'" + value + "'" : value);
      } else {
        text.append('?');
        parameters.add(value);
      }
      text.append(parts[i].substring(1));
    }
    return new Sql(text.toString(), parameters);
  }

  private Object value(char kind, Random random, boolean reading) {
    int key = 1 + random.nextInt(KEYS);
    return switch (kind) {
      case 'k' -> List.of(key, (long) key, new BigDecimal(key + ".0")).get(random.nextInt(3));
      case 'n' -> reading ? 50 : random.nextInt(5) * 20 + key;
      case 'c' -> CODES.get(key - 1);
      case 'm' -> "m" + key;
      case 'r' -> lastReview + key % 3;
      default -> throw new IllegalArgumentException("Unknown placeholder " + kind);
    };
  }

  public static final class CountReview implements Trigger {
    static final String SQL = "update tally set n = n + 1";

    @Override
    public void fire(Connection connection, Object[] before, Object[] after) throws SQLException {
      try (PreparedStatement statement = connection.prepareStatement(SQL)) {
        statement.execute();
      }
    }
  }
}
