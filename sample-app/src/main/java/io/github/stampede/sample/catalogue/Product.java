package io.github.stampede.sample.catalogue;

import java.math.BigDecimal;

/**
 * What the catalogue caches. It needs no annotation and is not {@code Serializable}.
 *
 * @param salesRank 1 for the best seller of all shops
 */
record Product(long id, long shopId, String name, BigDecimal price, int salesRank) {}
