package com.example.shop.webflux;

import com.example.shop.Database;
import com.example.shop.Product;
import io.github.stampede.StampedeCacheable;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RestController;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Is among the tests because only some runs have Reactor. Component scanning finds it. */
@RestController
class ReactiveCatalogue {
  private final Database database;

  ReactiveCatalogue(Database database) {
    this.database = database;
  }

  @GetMapping("/mono/{id}")
  @StampedeCacheable("mono")
  public Mono<Product> one(@PathVariable long id) {
    return query(id);
  }

  @Cacheable("flux")
  public Flux<Product> many(long id) {
    return query(id).flux();
  }

  private Mono<Product> query(long id) {
    return Mono.fromCallable(() -> database.query(id)).subscribeOn(Schedulers.boundedElastic());
  }
}
