/** Covers the reads that Hibernate and MyBatis answer from memory, with no SQL. */
@NullMarked
package io.github.stampede.jdbc.internal.orm;

import org.jspecify.annotations.NullMarked;
