package io.github.stampede.sample;

import static io.github.stampede.sample.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.sample.SampleClient.Reply;
import io.github.stampede.testbed.DatabaseServer;
import io.github.stampede.testbed.RedisProcess;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.springframework.boot.SpringApplication;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

/**
 * Two instances with the {@code postgres} profile, on one PostgreSQL and one Redis with a password.
 */
@Tag("database")
@EnabledIfSystemProperty(named = "stampede.databases", matches = ".*postgresql.*")
@Timeout(120)
class PostgresqlTest {
  private static final String REDIS_PASSWORD = "sample";

  @AutoClose private static DatabaseServer database;
  @AutoClose private static RedisProcess redis;
  private static ConfigurableApplicationContext firstApp;
  private static ConfigurableApplicationContext secondApp;
  private static SampleClient first;
  private static SampleClient second;
  private static JdbcTemplate jdbc;

  @BeforeAll
  static void start() {
    redis = RedisProcess.start("--requirepass", REDIS_PASSWORD);
    database = DatabaseServer.postgresql();
    // The user and database of compose.yaml, which the profile expects.
    JdbcTemplate admin = new JdbcTemplate(new DriverManagerDataSource(database.url("postgres")));
    admin.execute("CREATE USER catalogue PASSWORD 'catalogue'");
    admin.execute("CREATE DATABASE catalogue OWNER catalogue");
    jdbc = new JdbcTemplate(new DriverManagerDataSource(database.url("catalogue")));

    firstApp = startApp();
    secondApp = startApp();
    first = new SampleClient(firstApp.getEnvironment());
    second = new SampleClient(secondApp.getEnvironment());
    eventually().until(() -> first.get("/actuator/health/readiness").status() == 200);
    eventually().until(() -> second.get("/actuator/health/readiness").status() == 200);
  }

  private static ConfigurableApplicationContext startApp() {
    String url = database.url("catalogue");
    return SpringApplication.run(
        SampleApplication.class,
        "--spring.profiles.active=postgres",
        "--server.port=0",
        "--demo.first-result=false",
        "--spring.datasource.url=" + url.substring(0, url.indexOf('?')),
        "--spring.data.redis.host=" + redis.host(),
        "--spring.data.redis.port=" + redis.port(),
        "--spring.data.redis.password=" + REDIS_PASSWORD,
        // A busy machine must not pass for a Redis outage.
        "--spring.data.redis.timeout=20s",
        "--stampede.redis.timeout=20s");
  }

  @AfterAll
  static void stop() {
    firstApp.close();
    secondApp.close();
  }

  @Test
  void theSecondStartLeavesTheDataAlone() {
    assertThat(jdbc.queryForObject("SELECT COUNT(*) FROM sale", Long.class)).isEqualTo(1_000_000);
  }

  @Test
  void whatOneInstanceLoadsIsAHitOnTheOther() {
    Reply loaded = first.get("/products/1");
    jdbc.update("UPDATE product SET name = 'Changed behind the cache' WHERE id = 1");

    assertThat(loaded.text("$.name")).isEqualTo("Copper kettle");
    assertThat(second.get("/products/1")).isEqualTo(loaded);
    assertThat(second.get("/products?ids=1,2").text("$[0].name")).isEqualTo("Copper kettle");
  }

  @Test
  void writesOnOneInstanceShowOnTheOther() {
    long id = first.post("/shops/20/products", "{\"name\": \"Cup\", \"price\": 10}").number("$.id");
    String product = "/products/" + id;
    assertThat(second.get(product).text("$.name")).isEqualTo("Cup");

    first.send("PUT", product + "/name", "{\"name\": \"Mug\"}");
    assertThat(second.get(product).text("$.name")).isEqualTo("Mug");
    assertThat(second.get("/shops/20/products").body()).contains("\"price\":10.00");

    first.post("/shops/20/discounts", "{\"percent\": 25}");
    assertThat(second.get(product).body()).contains("\"price\":7.50");
    assertThat(second.get("/shops/20/products").body()).contains("\"price\":7.50");
  }

  @Test
  void reviewsFollowAnInsertAndACascadeOnTheOtherInstance() {
    String reviews = "/products/3/reviews";
    assertThat(second.get(reviews).list("$")).isEmpty();

    first.post(reviews, "{\"stars\": 4}");
    assertThat(second.get(reviews).list("$")).containsExactly(4);
    assertThat(second.get(reviews).list("$")).containsExactly(4);
    first.send("DELETE", "/products/3", "");

    assertThat(second.get(reviews).list("$")).isEmpty();
    assertThat(second.get("/actuator/stampede/reviews").number("$.invalidation.loads"))
        .isEqualTo(3);
  }

  @Test
  void theQueryOfTheLivePageTakesItsTimeAndCanBeBroken() {
    first.post(
        "/demo/start",
        """
        {"rate": 50, "queryMillis": 200, "seconds": 180, "key": "k", "springSetup": "DEFAULT"}""");
    eventually().until(() -> run("spring.answered") > 0 && run("stampede.answered") > 0);
    assertThat(run("spring.queries")).isGreaterThan(1);
    assertThat(run("stampede.queries")).isEqualTo(1);

    first.post("/demo/trouble", "{\"trouble\": \"BREAK_DATABASE\"}");
    first.post("/demo/trouble", "{\"trouble\": \"EXPIRE_KEY\"}");
    eventually().until(() -> run("stampede.failed") > 0);

    assertThat(first.post("/demo/stop", "{}").text("$.run.stampede.failures[0].reason"))
        .startsWith("the query failed");
    eventually().until(() -> first.get("/demo/state").text("$.run.phase").equals("ENDED"));
  }

  private static long run(String path) {
    return first.get("/demo/state").number("$.run." + path);
  }
}
