package io.github.stampede.internal.redis.connection;

import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads one string. Several may share an {@code MGET}. */
public final class ReadRequest<T> extends RedisRequest<T> {
  private final BiFunction<byte @Nullable [], ServerClock, T> decoder;
  private boolean common;

  public ReadRequest(byte[] key, BiFunction<byte @Nullable [], ServerClock, T> decoder) {
    super(List.of(key));
    this.decoder = decoder;
  }

  /** Says that other reads often want this key too. They may be given the same array. */
  public ReadRequest<T> ofCommonKey() {
    common = true;
    return this;
  }

  boolean isOfCommonKey() {
    return common;
  }

  @Override
  Command command(ConnectionContext context, Breaker to, Consumer<@Nullable Object> onReply) {
    return Command.of(Command.Verb.GET, to.name(), keys, List.of(), onReply);
  }

  @Override
  T decode(@Nullable Object reply, ServerClock clock) {
    return decoder.apply((byte[]) reply, clock);
  }
}
