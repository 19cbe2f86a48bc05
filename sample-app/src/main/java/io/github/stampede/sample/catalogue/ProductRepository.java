package io.github.stampede.sample.catalogue;

import static java.util.Objects.requireNonNull;

import java.math.BigDecimal;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.support.GeneratedKeyHolder;
import org.springframework.jdbc.support.KeyHolder;
import org.springframework.stereotype.Repository;

/** The origin. It knows nothing of the cache. */
@Repository
class ProductRepository {
  private static final int PAGE_SIZE = 20;

  /**
   * Slow for a real reason: to rank even one product, it adds up every sale. The OFFSET keeps H2
   * from doing so again for each id of a batch.
   */
  private static final String RANKED_PRODUCTS =
      """
      SELECT * FROM (
        SELECT id, shop_id, name, price,
          RANK() OVER (ORDER BY SUM(quantity) DESC NULLS LAST) AS sales_rank
        FROM product LEFT JOIN sale ON product_id = id
        GROUP BY id
        OFFSET 0
      ) ranked
      """;

  private final JdbcClient jdbc;

  ProductRepository(JdbcClient jdbc) {
    this.jdbc = jdbc;
  }

  Optional<Product> find(long id) {
    return findAll(List.of(id)).stream().findFirst();
  }

  List<Product> findAll(Collection<Long> ids) {
    return jdbc.sql(RANKED_PRODUCTS + "WHERE id IN (:ids)")
        .param("ids", ids)
        .query(Product.class)
        .list();
  }

  List<Product> findByShop(long shopId, int page) {
    return jdbc.sql(RANKED_PRODUCTS + "WHERE shop_id = ? ORDER BY sales_rank, id LIMIT ? OFFSET ?")
        .params(shopId, PAGE_SIZE, page * PAGE_SIZE)
        .query(Product.class)
        .list();
  }

  List<Long> bestSellers(int count) {
    return jdbc.sql(
            "SELECT product_id FROM sale GROUP BY product_id ORDER BY SUM(quantity) DESC, product_id LIMIT ?")
        .param(count)
        .query(Long.class)
        .list();
  }

  long insert(long shopId, String name, BigDecimal price) {
    KeyHolder id = new GeneratedKeyHolder();
    jdbc.sql("INSERT INTO product (shop_id, name, price) VALUES (?, ?, ?)")
        .params(shopId, name, price)
        .update(id, "id");
    return requireNonNull(id.getKey()).longValue();
  }

  void setName(long id, String name) {
    jdbc.sql("UPDATE product SET name = ? WHERE id = ?").params(name, id).update();
  }

  void setPrice(long id, BigDecimal price) {
    jdbc.sql("UPDATE product SET price = ? WHERE id = ?").params(price, id).update();
  }

  /** Returns the ids of the products whose price was cut. */
  List<Long> discount(long shopId, int percent) {
    KeyHolder changed = new GeneratedKeyHolder();
    jdbc.sql("UPDATE product SET price = price * (100 - ?) / 100 WHERE shop_id = ?")
        .params(percent, shopId)
        .update(changed, "id");
    return changed.getKeyList().stream().map(row -> (Long) row.get("id")).toList();
  }

  void delete(long id) {
    jdbc.sql("DELETE FROM product WHERE id = ?").param(id).update();
  }
}
