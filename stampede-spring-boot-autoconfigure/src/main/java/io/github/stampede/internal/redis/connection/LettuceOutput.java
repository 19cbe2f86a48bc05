package io.github.stampede.internal.redis.connection;

import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.output.CommandOutput;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Collects any reply as bytes, a long, null, or nested lists of those. */
final class LettuceOutput extends CommandOutput<byte[], byte[], Object> {
  private @Nullable Level open;

  /** A list that still lacks elements. */
  private record Level(List<@Nullable Object> elements, int size, @Nullable Level outer) {}

  LettuceOutput() {
    super(ByteArrayCodec.INSTANCE, null);
  }

  @Override
  public void set(@Nullable ByteBuffer buffer) {
    byte[] bytes = null;
    if (buffer != null) {
      bytes = new byte[buffer.remaining()];
      buffer.get(bytes);
    }
    add(bytes);
  }

  @Override
  public void set(long number) {
    add(number);
  }

  @Override
  public void multi(int size) {
    List<@Nullable Object> elements = new ArrayList<>();
    add(size < 0 ? null : elements);
    if (size > 0) {
      open = new Level(elements, size, open);
    }
  }

  private void add(@Nullable Object value) {
    Level level = open;
    if (level == null) {
      output = value;
      return;
    }
    level.elements().add(value);
    if (level.elements().size() == level.size()) {
      open = level.outer();
    }
  }
}
