/** The Bloom filter of a cache's existing keys, which the fleet shares and one node builds. */
@NullMarked
package io.github.stampede.internal.filter;

import org.jspecify.annotations.NullMarked;
