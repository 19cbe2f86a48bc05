/**
 * Covers the reads that Hibernate and MyBatis answer from memory, with no SQL.
 *
 * <p>A value that uses an entity from Hibernate's session depends on that entity's row, on the
 * table of each inverse one-to-one, and on whatever else in the session an association could reach.
 * It is not stored if one of those rows was written since the session took its connection.
 */
@NullMarked
package io.github.stampede.jdbc.internal.orm;

import org.jspecify.annotations.NullMarked;
