/**
 * Turns SQL text and the database's metadata into tags. Start at {@link
 * io.github.stampede.jdbc.internal.sql.SqlAnalyzer}.
 *
 * <ul>
 *   <li>A read, update or delete follows rows if it has {@code =}, {@code IN} or {@code = ANY(?)}
 *       on every column of the primary key. Where a collation ignores case, only ASCII strings
 *       count as keys.
 *   <li>Each table of a join or subquery is followed by itself. A key carries across an equality of
 *       two primary keys.
 *   <li>An insert, or an update of the key, evicts its rows, or else every read that found no row.
 *       An upsert evicts its rows, or the table if another unique key may be in the way. A write
 *       through a view evicts the table. A partition counts as its partitioned table.
 *   <li>DDL evicts the database, unless it concerns indexes, sequences or temporary tables. On
 *       MySQL, that means every database of every server.
 *   <li>A text that the parser rejects, or that has over 10,000 tokens, 12 levels of brackets or
 *       500 ms of parsing, counts as every table that it names.
 *   <li>A function that is built in, {@code IMMUTABLE}, written in C, {@code NO SQL} or H2's {@code
 *       DETERMINISTIC} uses no table unless it is declared. One that is {@code STABLE} or {@code
 *       READS SQL DATA} reads its declared tables, and undeclared keeps the value out of the cache.
 *       Any other also writes them, and undeclared evicts the database. A PostgreSQL trigger can be
 *       declared by its function's name.
 *   <li>Metadata is kept for a minute, or until the node runs DDL. For that long, a node can miss a
 *       view, cascade or trigger that another node has changed.
 * </ul>
 */
@NullMarked
package io.github.stampede.jdbc.internal.sql;

import org.jspecify.annotations.NullMarked;
