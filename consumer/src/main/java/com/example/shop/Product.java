package com.example.shop;

import java.math.BigDecimal;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.Map;

/** Holds what plain JSON would get wrong: a scale, a zone, numeric keys and small longs. */
public record Product(
    long id, BigDecimal price, ZonedDateTime listed, Map<Integer, List<Long>> stock) {

  public static Product of(long id) {
    return new Product(
        id,
        new BigDecimal("9.50"),
        ZonedDateTime.parse("2024-03-31T03:00:00.123456789+02:00[Europe/Paris]"),
        Map.of(1, List.of(5L)));
  }
}
