/** Evaluates the expressions of caching annotations. */
@NullMarked
package io.github.stampede.internal.spring.expression;

import org.jspecify.annotations.NullMarked;
