package com.example.shop;

import io.github.stampede.StampedeCacheManager;
import java.util.concurrent.CompletableFuture;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RestController;

@RestController
public class ProductController {
  private final Catalogue catalogue;
  private final StampedeCacheManager caches;

  public ProductController(Catalogue catalogue, StampedeCacheManager caches) {
    this.catalogue = catalogue;
    this.caches = caches;
  }

  @GetMapping("/offers/{id}")
  public CompletableFuture<Product> offer(@PathVariable long id) {
    return catalogue.offer(id);
  }

  @DeleteMapping("/shops/{id}")
  public void close(@PathVariable long id) {
    caches.evictTag("shop:" + id);
  }
}
