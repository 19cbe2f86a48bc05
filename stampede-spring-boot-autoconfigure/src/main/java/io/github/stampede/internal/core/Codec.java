package io.github.stampede.internal.core;

/** Turns values of one declared type into bytes and back. Safe for many threads. */
public interface Codec {
  /** The shape of the codec that has no declared type. */
  int UNTYPED = 0;

  /** A hash of the declared type's full name, equal on every JVM. */
  int shape();

  /**
   * Encodes a value.
   *
   * @throws UnstorableException if a hit would not equal it
   */
  Encoded encode(Object value);

  /**
   * Decodes a payload, whichever codec wrote it.
   *
   * @throws UnreadableException if it is damaged, foreign, or does not fit the declared type
   */
  Decoded decode(byte[] bytes, int offset, int length);

  /** A payload, and whether its value is deeply immutable, so that callers may share it. */
  record Encoded(byte[] bytes, boolean immutable) {}

  /**
   * A value, and whether it is deeply immutable, so that callers may share it.
   *
   * @param expandedSize the bytes that a compressed payload expanded to; zero for any other
   */
  record Decoded(Object value, boolean immutable, int expandedSize) {
    public Decoded(Object value, boolean immutable) {
      this(value, immutable, 0);
    }
  }
}
