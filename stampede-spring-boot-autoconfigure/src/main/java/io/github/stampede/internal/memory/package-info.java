/** A store in the process, for tests and laptops. It behaves as the Redis scripts do. */
@NullMarked
package io.github.stampede.internal.memory;

import org.jspecify.annotations.NullMarked;
