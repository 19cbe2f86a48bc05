/** The Bloom filter of existing keys on Redis. */
@NullMarked
package io.github.stampede.internal.redis.filter;

import org.jspecify.annotations.NullMarked;
