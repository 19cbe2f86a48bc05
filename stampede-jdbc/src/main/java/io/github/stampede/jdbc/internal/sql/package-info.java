/**
 * Turns SQL text and the database's metadata into tags. Start at {@link
 * io.github.stampede.jdbc.internal.sql.SqlAnalyzer}.
 */
@NullMarked
package io.github.stampede.jdbc.internal.sql;

import org.jspecify.annotations.NullMarked;
