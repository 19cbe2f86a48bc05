/** Values kept in the process: the local tier, and the fallback for when the store is down. */
@NullMarked
package io.github.stampede.internal.local;

import org.jspecify.annotations.NullMarked;
