/** The part to copy: a product catalogue that caches a slow query. */
@NullMarked
package io.github.stampede.sample.catalogue;

import org.jspecify.annotations.NullMarked;
