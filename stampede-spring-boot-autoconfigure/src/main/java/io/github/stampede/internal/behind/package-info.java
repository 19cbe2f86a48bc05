/**
 * Write-behind. {@link io.github.stampede.internal.behind.WriteBehindCache} adds a cache's puts to
 * its {@code Backlog}, where loads find them, and each node's {@code WriterLoop} takes batches from
 * there to the application's writer.
 */
@NullMarked
package io.github.stampede.internal.behind;

import org.jspecify.annotations.NullMarked;
