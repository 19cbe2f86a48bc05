/**
 * Watches the reads and writes that pass through a {@code DataSource}.
 *
 * <p>Writes evict before the commit returns, or before the statement does under auto-commit. They
 * also evict when the outcome is unknown, at a rollback, and when the connection closes. Writes
 * made during start-up, as by a migration, evict once the application context has started.
 *
 * <p>{@code unwrap(Connection.class)} returns the tracked connection. Only a driver's own type
 * gives the driver's connection.
 */
@NullMarked
package io.github.stampede.jdbc.internal.capture;

import org.jspecify.annotations.NullMarked;
