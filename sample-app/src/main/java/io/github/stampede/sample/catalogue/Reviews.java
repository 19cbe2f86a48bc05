package io.github.stampede.sample.catalogue;

import java.util.List;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Service;

/** A cache with {@code invalidation: auto}. Unlike {@link Catalogue}, it has no eviction. */
@Service
class Reviews {
  private final JdbcClient jdbc;

  Reviews(JdbcClient jdbc) {
    this.jdbc = jdbc;
  }

  @Cacheable("reviews")
  public List<Integer> stars(long productId) {
    return jdbc.sql("SELECT stars FROM review WHERE product_id = ? ORDER BY id DESC LIMIT 100")
        .param(productId)
        .query(Integer.class)
        .list();
  }

  public void add(long productId, int stars) {
    int added =
        jdbc.sql("INSERT INTO review (product_id, stars) SELECT id, ? FROM product WHERE id = ?")
            .params(stars, productId)
            .update();
    if (added == 0) {
      throw new UnknownProductException(productId);
    }
  }
}
