/** What one call of an annotated method reads and writes. */
@NullMarked
package io.github.stampede.internal.spring.method;

import org.jspecify.annotations.NullMarked;
