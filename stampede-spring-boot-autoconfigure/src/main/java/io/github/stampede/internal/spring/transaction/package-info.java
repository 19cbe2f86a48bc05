/** Follows Spring's transactions, so that the engine hears how each one ends. */
@NullMarked
package io.github.stampede.internal.spring.transaction;

import org.jspecify.annotations.NullMarked;
