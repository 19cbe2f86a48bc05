/** Drives the engine from Spring: the Cache interface, annotated methods and transactions. */
@NullMarked
package io.github.stampede.internal.spring;

import org.jspecify.annotations.NullMarked;
