package io.github.stampede.docs;

import java.math.BigDecimal;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The little shop that the manual's examples may take for granted. */
abstract class ExampleContext {
  ProductRepository repository;
  ReviewRepository reviewRepository;

  record Product(long id, long shopId, String name, BigDecimal price) {}

  record Review(long productId, int stars, String text) {}

  interface ProductRepository {
    Product find(long id);

    Optional<Product> findById(long id);

    Map<Long, Product> findAll(Collection<Long> ids);

    List<Product> findByShop(long shopId, int page);

    Product save(Product product);

    void deleteById(long id);
  }

  interface ReviewRepository {
    List<Review> findByProduct(long productId);
  }
}
