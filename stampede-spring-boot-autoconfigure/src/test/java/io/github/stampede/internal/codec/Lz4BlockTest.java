package io.github.stampede.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.UnreadableException;
import java.util.Arrays;
import java.util.Random;
import net.jpountz.lz4.LZ4Compressor;
import net.jpountz.lz4.LZ4Factory;
import org.junit.jupiter.api.Test;

class Lz4BlockTest {
  private static final LZ4Factory LIBRARY = LZ4Factory.safeInstance();

  private final Random random = new Random(1);

  @Test
  void itExpandsWhatEitherOfTheLibrarysCompressorsWrote() {
    for (int round = 0; round < 2_000; round++) {
      byte[] original = repetitiveBytes();
      LZ4Compressor compressor =
          round % 10 == 0 ? LIBRARY.highCompressor() : LIBRARY.fastCompressor();
      byte[] block = compressor.compress(original);
      int offset = random.nextInt(20);
      byte[] around = new byte[offset + block.length + random.nextInt(20)];
      random.nextBytes(around);
      System.arraycopy(block, 0, around, offset, block.length);
      byte[] body = new byte[original.length];

      assertThat(Lz4Block.expand(around, offset, block.length, body)).isEqualTo(body.length);
      assertThat(body).isEqualTo(original);
    }
  }

  @Test
  void aDamagedBlockIsRefusedOrTakesNothingFromTheBytesAfterIt() {
    int refused = 0;
    for (int round = 0; round < 5_000; round++) {
      byte[] original = repetitiveBytes();
      byte[] block = LIBRARY.fastCompressor().compress(original);
      block[random.nextInt(block.length)] = (byte) random.nextInt();
      byte[] followed = Arrays.copyOf(block, block.length + 32);
      Arrays.fill(followed, block.length, followed.length, (byte) 7);
      byte[] alone = new byte[original.length];
      byte[] inside = new byte[original.length];
      int size;
      try {
        size = Lz4Block.expand(block, 0, block.length, alone);
      } catch (UnreadableException e) {
        refused++;
        continue;
      }

      assertThat(Lz4Block.expand(followed, 0, block.length, inside)).isEqualTo(size);
      assertThat(Arrays.copyOf(inside, size)).isEqualTo(Arrays.copyOf(alone, size));
    }
    assertThat(refused).isBetween(1, 4_999);
  }

  /** Runs of noise and of repeats, short and long, some of which overlap their own source. */
  private byte[] repetitiveBytes() {
    byte[] bytes = new byte[random.nextInt(3_000)];
    int at = 0;
    while (at < bytes.length) {
      int end = Math.min(bytes.length, at + 1 + random.nextInt(random.nextInt(8) == 0 ? 600 : 20));
      int reach = random.nextBoolean() ? Math.min(at, 20) : at;
      int distance = at == 0 || random.nextBoolean() ? 0 : 1 + random.nextInt(reach);
      for (; at < end; at++) {
        bytes[at] = distance == 0 ? (byte) random.nextInt() : bytes[at - distance];
      }
    }
    return bytes;
  }
}
