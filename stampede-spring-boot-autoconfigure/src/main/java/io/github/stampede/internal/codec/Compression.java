package io.github.stampede.internal.codec;

import io.github.stampede.internal.core.UnreadableException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.zip.DataFormatException;
import java.util.zip.Deflater;
import java.util.zip.DeflaterInputStream;
import java.util.zip.Inflater;
import net.jpountz.lz4.LZ4Exception;
import net.jpountz.lz4.LZ4Factory;
import org.springframework.util.ClassUtils;

/** How a large body is shrunk. A node reads all that are available, whichever it writes. */
public enum Compression {
  /** Quick to read. */
  LZ4(0x20, 255),

  /** Smaller, and slower to read. */
  DEFLATE(0x80, 1032),

  /** As small as Deflate, and quicker to read. Only a node with zstd-jni can use it. */
  ZSTD(0xA0, 1 << 15),

  /** Leaves a body as it is, for people to read. */
  NONE(0, 1);

  private static final int CHUNK = 8192;

  // The pure Java implementation needs neither a native library nor sun.misc.Unsafe.
  private static final LZ4Factory LZ4_JAVA = LZ4Factory.safeInstance();

  private final int bit;
  private final int maxRatio;

  Compression(int bit, int maxRatio) {
    this.bit = bit;
    this.maxRatio = maxRatio;
  }

  /** Whether the application has what this needs. */
  public boolean isAvailable(ClassLoader loader) {
    try {
      return this != ZSTD
          || (ClassUtils.isPresent("com.github.luben.zstd.Zstd", loader)
              && compress(new byte[1]).length > 0);
    } catch (LinkageError noNativeLibrary) {
      return false;
    }
  }

  byte[] compress(byte[] body) {
    return switch (this) {
      case LZ4 -> LZ4_JAVA.fastCompressor().compress(body);
      case DEFLATE -> deflate(body);
      case ZSTD -> Zstandard.compress(body);
      case NONE -> body;
    };
  }

  /** Writes a block's contents into {@code body}, never past its end, and gives their length. */
  int expand(byte[] bytes, int offset, int length, byte[] body) {
    try {
      return switch (this) {
        case LZ4 -> LZ4_JAVA.safeDecompressor().decompress(bytes, offset, length, body, 0);
        case DEFLATE -> inflate(bytes, offset, length, body);
        case ZSTD -> Zstandard.expand(bytes, offset, length, body);
        case NONE -> throw new UnsupportedOperationException("A plain body is read where it is");
      };
    } catch (LZ4Exception | DataFormatException e) {
      throw new UnreadableException("The compressed body is malformed");
    }
  }

  /** The kind byte of a payload that is compressed in this way. */
  byte mark(byte plainKind) {
    return (byte) (plainKind | bit);
  }

  /** The most that a block of this length can hold. */
  long mostIn(int length) {
    return (long) length * maxRatio;
  }

  private static byte[] deflate(byte[] body) {
    Deflater deflater = new Deflater(Deflater.DEFAULT_COMPRESSION, /* nowrap= */ true);
    try {
      return new DeflaterInputStream(new ByteArrayInputStream(body), deflater, CHUNK)
          .readAllBytes();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } finally {
      deflater.end();
    }
  }

  private static int inflate(byte[] bytes, int offset, int length, byte[] body)
      throws DataFormatException {
    Inflater inflater = new Inflater(/* nowrap= */ true);
    try {
      inflater.setInput(bytes, offset, length);
      int size = inflater.inflate(body);
      if (!inflater.finished()) {
        throw new UnreadableException("The compressed body does not end where it claims");
      }
      return size;
    } finally {
      inflater.end();
    }
  }
}
