/** What a call does for each key until it has an answer. {@code KeyRead} is the life of a get. */
@NullMarked
package io.github.stampede.internal.engine.read;

import org.jspecify.annotations.NullMarked;
