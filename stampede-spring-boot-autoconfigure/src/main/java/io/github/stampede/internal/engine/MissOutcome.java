package io.github.stampede.internal.engine;

/** What became of a miss, which tells whether the next read of its key can hit. */
public enum MissOutcome {
  /** The value can be stored, or the reader had no loader. */
  STORABLE,
  /** The method's {@code unless} kept the value out. */
  UNLESS,
  /** Something else did: a null that is not cached, the validator, the serializer. */
  NOT_STORED,
  /** The store could not be used. */
  OFFLINE
}
