/** What a store offers the Bloom filter of existing keys, and the bits that a key sets. */
@NullMarked
package io.github.stampede.internal.store.filter;

import org.jspecify.annotations.NullMarked;
