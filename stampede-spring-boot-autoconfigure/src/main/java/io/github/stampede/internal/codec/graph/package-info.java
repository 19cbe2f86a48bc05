/**
 * The default serializer, which stores an object graph's fields as JSON arrays. Start at {@code
 * GraphSerializer}.
 */
@NullMarked
package io.github.stampede.internal.codec.graph;

import org.jspecify.annotations.NullMarked;
