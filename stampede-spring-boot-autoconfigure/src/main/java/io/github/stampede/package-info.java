/** The annotations, the cache manager and the cache: all that an application imports. */
@NullMarked
package io.github.stampede;

import org.jspecify.annotations.NullMarked;
