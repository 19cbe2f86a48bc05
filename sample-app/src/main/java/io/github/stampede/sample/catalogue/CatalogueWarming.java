package io.github.stampede.sample.catalogue;

import io.github.stampede.StampedeWarmer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Loads the products that will be asked for most, before anybody asks. */
@Configuration(proxyBeanMethods = false)
class CatalogueWarming {
  static final int BEST_SELLERS = 200;

  @Bean
  StampedeWarmer<Long> bestSellers(ProductRepository repository, Catalogue catalogue) {
    return StampedeWarmer.of(
        "products", () -> repository.bestSellers(BEST_SELLERS).stream(), catalogue::findAll);
  }
}
