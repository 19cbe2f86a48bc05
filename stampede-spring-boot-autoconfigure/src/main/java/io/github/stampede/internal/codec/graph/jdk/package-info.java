/** Java serialization, limited to allowed classes. */
@NullMarked
package io.github.stampede.internal.codec.graph.jdk;

import org.jspecify.annotations.NullMarked;
