/**
 * The one read path, and the writes that must win against it. Start at {@code Read}, which is the
 * life of a get; {@code Lead} is what its caller does when it is the one to load.
 */
@NullMarked
package io.github.stampede.internal.engine;

import org.jspecify.annotations.NullMarked;
