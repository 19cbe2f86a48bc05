package io.github.stampede.internal.redis;

import java.util.List;
import java.util.function.BiFunction;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Reads one string. Several may share an {@code MGET}. */
abstract class ReadCall<T> extends Call<T> {

  ReadCall(byte[] key) {
    super(key);
  }

  static <T> ReadCall<T> of(byte[] key, BiFunction<byte @Nullable [], ServerClock, T> decoder) {
    return new ReadCall<>(key) {
      @Override
      T decode(@Nullable Object reply, ServerClock clock) {
        return decoder.apply((byte[]) reply, clock);
      }
    };
  }

  @Override
  final Command command(LongSupplier deadline) {
    return new Command(Command.Verb.GET, List.of(key));
  }
}
