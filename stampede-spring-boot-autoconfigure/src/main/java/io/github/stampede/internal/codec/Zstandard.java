package io.github.stampede.internal.codec;

import com.github.luben.zstd.ZstdCompressCtx;
import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdDictCompress;
import com.github.luben.zstd.ZstdDictDecompress;
import com.github.luben.zstd.ZstdException;
import io.github.stampede.internal.core.UnreadableException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Queue;
import java.util.concurrent.ArrayBlockingQueue;
import org.springframework.core.io.ClassPathResource;

/**
 * Zstandard frames, by the optional library zstd-jni. No other class names that library.
 *
 * <p>A small frame spends a tenth of its bytes on its code tables, so a frame may use the tables of
 * one dictionary, {@code json.zdict}. It has 361 bytes, made by {@code ZDICT_finalizeDictionary}
 * from a few common words and from generated values: English text, class labels, numbers and times.
 * It holds no application's data. It is part of the stored format, and must never change.
 */
final class Zstandard {
  /** Lower levels use the dictionary's tables even where they fit badly, as for digits. */
  private static final int LEVEL = 5;

  private static final byte[] DICTIONARY = dictionary();
  private static final ZstdDictCompress FOR_WRITING = new ZstdDictCompress(DICTIONARY, LEVEL);
  private static final ZstdDictDecompress FOR_READING = new ZstdDictDecompress(DICTIONARY);

  // A new context triples the time to decode 1 KB. Each holds native memory, so few stay.
  private static final int MOST_IDLE = Math.min(32, 2 * Runtime.getRuntime().availableProcessors());
  private static final Queue<ZstdCompressCtx> IDLE_WRITERS = new ArrayBlockingQueue<>(MOST_IDLE);
  private static final Queue<ZstdDecompressCtx> IDLE_READERS = new ArrayBlockingQueue<>(MOST_IDLE);

  private Zstandard() {}

  static byte[] compress(byte[] body) {
    ZstdCompressCtx writer = IDLE_WRITERS.poll();
    if (writer == null) {
      // The envelope has the size and the checksum, and its kind names the dictionary.
      writer = new ZstdCompressCtx().setContentSize(false).setDictID(false).loadDict(FOR_WRITING);
    }
    try {
      return writer.compress(body);
    } finally {
      if (!IDLE_WRITERS.offer(writer)) {
        writer.close();
      }
    }
  }

  static int expand(byte[] bytes, int offset, int length, byte[] body) {
    ZstdDecompressCtx reader = IDLE_READERS.poll();
    if (reader == null) {
      reader = new ZstdDecompressCtx().loadDict(FOR_READING);
    }
    try {
      return reader.decompressByteArray(body, 0, body.length, bytes, offset, length);
    } catch (ZstdException e) {
      throw new UnreadableException("The compressed body is malformed");
    } finally {
      if (!IDLE_READERS.offer(reader)) {
        reader.close();
      }
    }
  }

  private static byte[] dictionary() {
    try {
      return new ClassPathResource("json.zdict", Zstandard.class).getContentAsByteArray();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
