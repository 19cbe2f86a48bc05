/** Finds annotated methods, and puts the advice around them. */
@NullMarked
package io.github.stampede.internal.spring.aop;

import org.jspecify.annotations.NullMarked;
