package io.github.stampede.internal.spring;

import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;

/** Every way of reading one product through the cache. */
enum CallStyle {
  OWN(blocking(Catalogue::own)),
  OWN_OPTIONAL(blocking((catalogue, id) -> catalogue.ownOptional(id).orElse(null))),
  OWN_FUTURE(async(Catalogue::ownFuture)),
  OWN_MONO(async((catalogue, id) -> catalogue.ownMono(id).toFuture())),
  OWN_FLUX(async((catalogue, id) -> catalogue.ownFlux(id).singleOrEmpty().toFuture())),
  SPRING(blocking(Catalogue::spring)),
  SPRING_SYNC(blocking(Catalogue::springSync)),
  SPRING_OPTIONAL(blocking((catalogue, id) -> catalogue.springOptional(id).orElse(null))),
  SPRING_FUTURE(async(Catalogue::springFuture)),
  SPRING_MONO(async((catalogue, id) -> catalogue.springMono(id).toFuture())),
  SPRING_FLUX(async((catalogue, id) -> catalogue.springFlux(id).singleOrEmpty().toFuture())),
  TWO_CACHES(blocking(Catalogue::inTwoCaches)),
  TWO_CACHES_MONO(async((catalogue, id) -> catalogue.monoInTwoCaches(id).toFuture())),
  BATCH(blocking((catalogue, id) -> catalogue.batch(List.of(id)).get(id))),
  BATCH_FUTURE(
      async((catalogue, id) -> catalogue.batchFuture(Set.of(id)).thenApply(all -> all.get(id)))),
  BATCH_MONO(
      async(
          (catalogue, id) ->
              catalogue.batchMono(List.of(id)).mapNotNull(all -> all.get(id)).toFuture())),
  RETRIEVE(
      (node, id) ->
          node.cache(Catalogue.CACHE).retrieve(id, () -> node.bean(Database.class).loadLater(id)));

  /** Matches the styles that never block their caller. */
  static final String ASYNC = ".*(FUTURE|MONO|FLUX|RETRIEVE)";

  private final BiFunction<Node, String, CompletableFuture<Product>> call;

  CallStyle(BiFunction<Node, String, CompletableFuture<Product>> call) {
    this.call = call;
  }

  CompletableFuture<Product> start(Node node, Row row) {
    return call.apply(node, row.id);
  }

  Product read(Node node, Row row) {
    return Eventually.result(start(node, row));
  }

  private static BiFunction<Node, String, CompletableFuture<Product>> blocking(
      BiFunction<Catalogue, String, Product> method) {
    return (node, id) -> Eventually.elsewhere(() -> method.apply(node.bean(Catalogue.class), id));
  }

  private static BiFunction<Node, String, CompletableFuture<Product>> async(
      BiFunction<Catalogue, String, CompletableFuture<Product>> method) {
    return (node, id) -> method.apply(node.bean(Catalogue.class), id);
  }
}
