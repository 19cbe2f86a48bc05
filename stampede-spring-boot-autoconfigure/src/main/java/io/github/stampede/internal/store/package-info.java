/** What the engine needs of the fleet's shared memory, whether that is Redis or a stand-in. */
@NullMarked
package io.github.stampede.internal.store;

import org.jspecify.annotations.NullMarked;
