package io.github.stampede.sample.catalogue;

import jakarta.validation.Valid;
import jakarta.validation.constraints.Digits;
import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;
import jakarta.validation.constraints.NotNull;
import jakarta.validation.constraints.Size;
import java.math.BigDecimal;
import java.util.Collection;
import java.util.List;
import org.springframework.http.HttpStatus;
import org.springframework.web.bind.annotation.DeleteMapping;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;

/** The catalogue over HTTP. */
@RestController
class CatalogueController {
  private final Catalogue catalogue;
  private final Reviews reviews;

  CatalogueController(Catalogue catalogue, Reviews reviews) {
    this.catalogue = catalogue;
    this.reviews = reviews;
  }

  @GetMapping("/products/{id}")
  Product product(@PathVariable long id) {
    return catalogue.find(id).orElseThrow(() -> new UnknownProductException(id));
  }

  @GetMapping("/products")
  Collection<Product> products(@RequestParam @Size(min = 1, max = 100) List<@NotNull Long> ids) {
    return catalogue.findAll(ids).values();
  }

  @GetMapping("/shops/{shopId}/products")
  List<Product> listing(
      @PathVariable long shopId, @RequestParam(defaultValue = "0") @Min(0) @Max(1000) int page) {
    return catalogue.listing(shopId, page);
  }

  @PutMapping("/products/{id}/name")
  Product rename(@PathVariable long id, @RequestBody @Valid NewName body) {
    return catalogue.rename(id, body.name());
  }

  @PutMapping("/products/{id}/price")
  Product reprice(@PathVariable long id, @RequestBody @Valid NewPrice body) {
    return catalogue.reprice(id, body.price());
  }

  @PostMapping("/shops/{shopId}/discounts")
  List<Long> discount(@PathVariable long shopId, @RequestBody @Valid Discount body) {
    return catalogue.discount(shopId, body.percent());
  }

  @PostMapping("/shops/{shopId}/products")
  @ResponseStatus(HttpStatus.CREATED)
  Product add(@PathVariable long shopId, @RequestBody @Valid NewProduct body) {
    return catalogue.add(shopId, body.name(), body.price());
  }

  @DeleteMapping("/products/{id}")
  @ResponseStatus(HttpStatus.NO_CONTENT)
  void remove(@PathVariable long id) {
    catalogue.remove(id);
  }

  @GetMapping("/products/{id}/reviews")
  List<Integer> reviews(@PathVariable long id) {
    return reviews.stars(id);
  }

  @PostMapping("/products/{id}/reviews")
  @ResponseStatus(HttpStatus.CREATED)
  void review(@PathVariable long id, @RequestBody @Valid NewReview body) {
    reviews.add(id, body.stars());
  }

  record NewReview(@Min(1) @Max(5) int stars) {}

  record NewName(@ValidName String name) {}

  record NewPrice(@NotNull @Min(0) @Digits(integer = 7, fraction = 2) BigDecimal price) {}

  record NewProduct(
      @ValidName String name,
      @NotNull @Min(0) @Digits(integer = 7, fraction = 2) BigDecimal price) {}

  record Discount(@Min(1) @Max(90) int percent) {}
}
