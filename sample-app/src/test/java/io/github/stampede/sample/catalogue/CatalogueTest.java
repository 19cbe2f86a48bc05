package io.github.stampede.sample.catalogue;

import static io.github.stampede.sample.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.sample.SampleClient;
import io.github.stampede.sample.SampleClient.Reply;
import io.github.stampede.sample.SampleTest;
import java.math.BigDecimal;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@SampleTest
class CatalogueTest {
  @Autowired private SampleClient client;
  @Autowired private WatchedRepository repository;

  private long insert(long shopId) {
    return repository.insert(shopId, "Teapot", BigDecimal.TEN);
  }

  @Test
  void aProductIsQueriedOnceAndAHitEqualsTheMiss() {
    long id = insert(20);

    Reply miss = client.get("/products/" + id);

    assertThat(miss.text("$.name")).isEqualTo("Teapot");
    assertThat(client.get("/products/" + id)).isEqualTo(miss);
    assertThat(repository.queriesFor(id)).hasSize(1);
  }

  @Test
  void anAbsenceIsRememberedUntilTheProductIsAdded() {
    long next = insert(20) + 1;
    assertThat(client.get("/products/" + next).status()).isEqualTo(404);
    assertThat(client.get("/products/" + next).status()).isEqualTo(404);
    assertThat(repository.queriesFor(next)).hasSize(1);

    client.post("/shops/20/products", "{\"name\": \"Cup\", \"price\": 2.50}");

    assertThat(client.get("/products/" + next).text("$.name")).isEqualTo("Cup");
  }

  @Test
  void aBatchQueriesOnlyWhatIsMissingAndSharesItsEntries() {
    long cached = insert(20);
    long first = insert(20);
    long second = insert(20);
    client.get("/products/" + cached);

    Reply batch = client.get("/products?ids=%d,-1,%d,%d".formatted(second, cached, first));
    client.get("/products/" + first);

    assertThat(batch.at("$[*].id", long[].class)).containsExactly(second, cached, first);
    assertThat(repository.queriesFor(first)).containsExactly(List.of(second, -1L, first));
  }

  @Test
  void aDiscountEvictsEveryPageAndProductOfItsShopAndNoOther() {
    long id = insert(21);
    insert(22);
    List<String> pages =
        List.of("/shops/21/products", "/shops/21/products?page=1", "/shops/22/products");
    pages.forEach(client::get);
    client.get("/products/" + id);

    client.post("/shops/21/discounts", "{\"percent\": 25}");
    pages.forEach(client::get);

    assertThat(client.get("/shops/21/products").body()).contains("\"price\":7.50");
    assertThat(client.get("/products/" + id).body()).contains("\"price\":7.50");
    assertThat(repository.listingsOf(21)).isEqualTo(4);
    assertThat(repository.listingsOf(22)).isEqualTo(1);
  }

  @Test
  void aRemovedProductLeavesTheCacheAndItsListing() {
    long id = insert(23);
    assertThat(client.get("/products/" + id).status()).isEqualTo(200);
    assertThat(client.get("/shops/23/products").list("$")).hasSize(1);

    client.send("DELETE", "/products/" + id, "");

    assertThat(client.get("/products/" + id).status()).isEqualTo(404);
    assertThat(client.get("/shops/23/products").list("$")).isEmpty();
  }

  @Test
  void reviewsFollowAnInsertAndACascadeThoughNoCodeEvictsThem() {
    long id = insert(24);
    String reviews = "/products/" + id + "/reviews";
    assertThat(client.get(reviews).list("$")).isEmpty();

    client.post(reviews, "{\"stars\": 4}");
    assertThat(client.get(reviews).list("$")).containsExactly(4);
    assertThat(client.get(reviews).list("$")).containsExactly(4);
    client.send("DELETE", "/products/" + id, "");
    assertThat(client.get(reviews).list("$")).isEmpty();

    Reply report = client.get("/actuator/stampede/reviews");
    assertThat(report.number("$.invalidation.loads")).isEqualTo(3);
    assertThat(report.text("$.invalidation.tables['PUBLIC.REVIEW']")).isEqualTo("table");
    assertThat(report.list("$.invalidation.evictedBy[*].statement")).contains("INSERT", "DELETE");
  }

  @Test
  void theBestSellersAreWarmedInBatches() {
    eventually().until(() -> client.get("/actuator/health/readiness").status() == 200);
    // Not the very best seller, which other tests might have read.
    long id = repository.bestSellers(CatalogueWarming.BEST_SELLERS).get(150);

    assertThat(client.get("/products/" + id).number("$.salesRank")).isBetween(1L, 151L);

    assertThat(repository.queriesFor(id)).hasSize(1).allMatch(batch -> batch.size() > 1);
  }

  @Test
  @ExtendWith(OutputCaptureExtension.class)
  void aNameStaysTextInSqlInTheCacheAndInTheLog(CapturedOutput output) {
    long id = insert(20);

    client.send("PUT", "/products/" + id + "/name", "{\"name\": \"<b>O'Hara</b>\\nERROR forged\"}");
    client.get("/products/" + id);

    assertThat(client.get("/products/" + id).text("$.name"))
        .isEqualTo("<b>O'Hara</b>\nERROR forged");
    assertThat(output.getAll())
        .contains("<b>O'Hara</b><EOL>ERROR forged")
        .doesNotContain("\nERROR forged");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          GET  | /products/one             | {}                    | 400 | 'id'
          GET  | /products?ids=            | {}                    | 400 | ids size must be between 1 and 100
          GET  | /products?ids=1,,2        | {}                    | 400 | ids must not be null
          GET  | /shops/1/products?page=-1 | {}                    | 400 | page must be
          PUT  | /products/1/name          | {}                    | 400 | name must not be blank
          PUT  | /products/1/name          | {"name": "a\\u0000"}  | 400 | name must not contain NUL
          PUT  | /products/1/price         | {"price": 0.001}      | 400 | price numeric value out of bounds
          PUT  | /products/1/price         | {"price": -1}         | 400 | price must be
          PUT  | /products/-5/price        | {"price": 1}          | 404 | no product -5
          POST | /products/1/reviews       | {"stars": 6}          | 400 | stars must be
          POST | /products/-5/reviews      | {"stars": 1}          | 404 | no product -5
          POST | /shops/1/discounts        | {"percent": 100}      | 400 | percent must be
          """)
  void badInputIsRefusedByName(String method, String path, String body, int status, String detail) {
    Reply reply = client.send(method, path, body);

    assertThat(reply.status()).isEqualTo(status);
    assertThat(reply.text("$.detail")).contains(detail);
  }
}
