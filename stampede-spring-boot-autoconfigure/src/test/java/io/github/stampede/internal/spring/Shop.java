package io.github.stampede.internal.spring;

import io.github.stampede.StampedeBatchCacheable;
import io.github.stampede.StampedeCacheable;
import io.github.stampede.StampedeEvict;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import org.springframework.cache.annotation.CacheConfig;

/** Batches and tags over numbered items. Multiples of ten do not exist. */
@CacheConfig(cacheNames = "items")
class Shop {
  private final Ledger ledger;

  Shop(Ledger ledger) {
    this.ledger = ledger;
  }

  @StampedeCacheable(tags = "'item:' + #id")
  public String find(long id) {
    return ledger.load(List.of(id), "").get(id);
  }

  @StampedeBatchCacheable(tags = "'item:' + #id", unless = "#id < 0")
  public Map<Long, String> findAll(Collection<Long> ids) {
    return ledger.load(ids, "");
  }

  @StampedeCacheable
  public String translate(String language, long id) {
    return ledger.load(List.of(id), language).get(id);
  }

  @StampedeBatchCacheable
  public Map<Long, String> translateAll(String language, Set<Long> ids) {
    return ledger.load(ids, language);
  }

  @StampedeBatchCacheable(key = "#id % 2")
  public Map<Long, String> byParity(List<Long> ids) {
    return ledger.load(ids, "");
  }

  @StampedeCacheable(
      cacheNames = "pages",
      key = "#page",
      tags = {"'pages'", "#tags"})
  public UUID page(int page, Object tags) {
    return UUID.randomUUID();
  }

  @StampedeEvict(keys = "#ids")
  public void changed(long... ids) {}

  @StampedeEvict(tags = "#result", condition = "#result != 'nothing'")
  public Object retag(Object tags) {
    return tags;
  }

  /** The batches that reached the origin. */
  static final class Ledger {
    final List<List<Long>> batches = new CopyOnWriteArrayList<>();

    Map<Long, String> load(Collection<Long> ids, String language) {
      batches.add(List.copyOf(ids));
      return ids.stream()
          .filter(id -> id % 10 != 0)
          .collect(Collectors.toMap(id -> id, id -> language + id));
    }
  }
}
