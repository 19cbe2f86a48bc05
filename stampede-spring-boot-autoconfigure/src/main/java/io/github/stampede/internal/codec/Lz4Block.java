package io.github.stampede.internal.codec;

import io.github.stampede.internal.core.UnreadableException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * Expands an LZ4 block. Without native code, lz4-java copies one byte at a time. This copies eight,
 * which takes a tenth off the time to decode a value.
 */
final class Lz4Block {
  private static final VarHandle WORD =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.nativeOrder());

  /** A length of four bits that is continued in further bytes. */
  private static final int CONTINUED = 15;

  private static final int SHORTEST_MATCH = 4;
  private static final int TWO_WORDS = 2 * Long.BYTES;

  private Lz4Block() {}

  /** Writes a block's contents into {@code body}, and gives their length. */
  static int expand(byte[] bytes, int offset, int length, byte[] body) {
    int end = offset + length;
    int in = offset;
    int out = 0;
    while (true) {
      require(in < end);
      int token = bytes[in++] & 0xFF;

      int literals = token >>> 4;
      for (int more = literals == CONTINUED ? 0xFF : 0; more == 0xFF; literals += more) {
        require(in < end && literals <= body.length);
        more = bytes[in++] & 0xFF;
      }
      require(literals <= end - in && literals <= body.length - out);
      copy(bytes, in, body, out, literals);
      in += literals;
      out += literals;
      if (in == end) {
        return out;
      }

      require(end - in >= Short.BYTES);
      int distance = (bytes[in] & 0xFF) | (bytes[in + 1] & 0xFF) << 8;
      in += Short.BYTES;
      int match = (token & CONTINUED) + SHORTEST_MATCH;
      for (int more = (token & CONTINUED) == CONTINUED ? 0xFF : 0; more == 0xFF; match += more) {
        require(in < end && match <= body.length);
        more = bytes[in++] & 0xFF;
      }
      require(distance > 0 && distance <= out && match <= body.length - out);
      // A match may overlap itself. Each copy then doubles what there is to copy from.
      for (int from = out - distance, last = out + match; out < last; ) {
        int count = Math.min(last - out, out - from);
        copy(body, from, body, out, count);
        out += count;
      }
    }
  }

  /** May write past the count, into room that later copies fill. */
  private static void copy(byte[] source, int from, byte[] target, int to, int count) {
    if (count <= TWO_WORDS
        && source.length - from >= TWO_WORDS
        && target.length - to >= TWO_WORDS) {
      long first = (long) WORD.get(source, from);
      long second = (long) WORD.get(source, from + Long.BYTES);
      WORD.set(target, to, first);
      WORD.set(target, to + Long.BYTES, second);
    } else {
      System.arraycopy(source, from, target, to, count);
    }
  }

  private static void require(boolean wellFormed) {
    if (!wellFormed) {
      throw new UnreadableException("The compressed body is malformed");
    }
  }
}
