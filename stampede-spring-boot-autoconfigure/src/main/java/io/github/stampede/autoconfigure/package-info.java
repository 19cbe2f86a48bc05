/** Wires Stampede into a Spring Boot application. */
@NullMarked
package io.github.stampede.autoconfigure;

import org.jspecify.annotations.NullMarked;
