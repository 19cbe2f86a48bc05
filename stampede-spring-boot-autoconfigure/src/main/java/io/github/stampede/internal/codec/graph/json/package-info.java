/** The graph serializer's use of Jackson's streaming parser and generator. */
@NullMarked
package io.github.stampede.internal.codec.graph.json;

import org.jspecify.annotations.NullMarked;
