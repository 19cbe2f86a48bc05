package io.github.stampede.sample.catalogue;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.springframework.context.annotation.Primary;
import org.springframework.jdbc.core.simple.JdbcClient;

/** The real repository, which notes what it is asked and can hold a reader after its query. */
@Primary
public class WatchedRepository extends ProductRepository {
  private final List<List<Long>> productQueries = new CopyOnWriteArrayList<>();
  private final List<Long> listingQueries = new CopyOnWriteArrayList<>();
  private final Map<Long, Pause> pauses = new ConcurrentHashMap<>();

  WatchedRepository(JdbcClient jdbc) {
    super(jdbc);
  }

  @Override
  List<Product> findAll(Collection<Long> ids) {
    productQueries.add(List.copyOf(ids));
    List<Product> products = super.findAll(ids);
    for (long id : ids) {
      Optional.ofNullable(pauses.remove(id)).ifPresent(Pause::hold);
    }
    return products;
  }

  @Override
  List<Product> findByShop(long shopId, int page) {
    listingQueries.add(shopId);
    return super.findByShop(shopId, page);
  }

  /** Returns the ids of each query that asked for this one. */
  List<List<Long>> queriesFor(long id) {
    return productQueries.stream().filter(ids -> ids.contains(id)).toList();
  }

  long listingsOf(long shopId) {
    return listingQueries.stream().filter(shop -> shop == shopId).count();
  }

  Pause pauseAfterNextQueryFor(long id) {
    Pause pause = new Pause();
    pauses.put(id, pause);
    return pause;
  }
}
