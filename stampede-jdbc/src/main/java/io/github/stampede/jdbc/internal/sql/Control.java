package io.github.stampede.jdbc.internal.sql;

/** Transaction control that is written as SQL. */
public enum Control {
  /** Also savepoints and rollbacks to them: evicting for a write that was undone is harmless. */
  NONE,
  /** A transaction is open from here on, even in auto-commit mode. MySQL commits the one before. */
  BEGIN,
  COMMIT,
  ROLLBACK,
  /**
   * It may have committed, and a transaction may be open: a procedure, a script, {@code COMMIT AND
   * CHAIN}, {@code SET autocommit}. Evict what is pending, and again when the transaction ends.
   */
  UNKNOWN
}
