package io.github.stampede.benchmarks.app;

import java.io.Serializable;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/** The cached value: nested immutable records, about 1 KB as JSON. */
public record Product(
    long id,
    String name,
    String description,
    Price price,
    Seller seller,
    List<Variant> variants,
    List<String> keywords,
    boolean available,
    Instant loadedAt)
    implements Serializable {
  private static final List<String> WORDS =
      List.of(
          """
          oak steel linen compact folding outdoor classic lamp table chair shelf kettle with
          and for the durable finish warm light kitchen garden storage handle woven recycled
          glass cotton adjustable height fits small rooms easy clean surface solid frame soft
          natural colour made from a of water resistant cover includes two spare parts
          """
              .split("\\s"));

  /** An amount of money. */
  public record Price(BigDecimal amount, String currency) implements Serializable {}

  /** Who sells a product. */
  public record Seller(long id, String name, double rating, Address address)
      implements Serializable {}

  /** Where a seller is. */
  public record Address(String street, String city, String postcode, String country)
      implements Serializable {}

  /** One form in which a product is sold. */
  public record Variant(String sku, String label, int stock, Price price) implements Serializable {}

  /** Makes a product whose contents follow from its id, so that no two compress alike. */
  public static Product of(long id) {
    SplittableRandom random = new SplittableRandom(id);
    List<Variant> variants = new ArrayList<>();
    for (int i = 0; i < 4; i++) {
      variants.add(
          new Variant(
              "SKU-" + random.nextInt(10_000_000),
              words(random, 2),
              random.nextInt(500),
              price(random)));
    }
    Address address =
        new Address(
            random.nextInt(200) + " " + words(random, 2),
            words(random, 1),
            Integer.toString(random.nextInt(10_000, 99_999)),
            "DE");
    return new Product(
        id,
        words(random, 4),
        words(random, 36),
        price(random),
        new Seller(
            random.nextInt(100_000), words(random, 2), random.nextInt(10, 50) / 10.0, address),
        List.copyOf(variants),
        List.of(words(random, 1), words(random, 1), words(random, 1)),
        random.nextBoolean(),
        Instant.now());
  }

  private static Price price(SplittableRandom random) {
    return new Price(BigDecimal.valueOf(random.nextInt(100, 100_000), 2), "EUR");
  }

  private static String words(SplittableRandom random, int count) {
    StringBuilder text = new StringBuilder();
    for (int i = 0; i < count; i++) {
      text.append(i == 0 ? "" : " ").append(WORDS.get(random.nextInt(WORDS.size())));
    }
    return text.toString();
  }
}
