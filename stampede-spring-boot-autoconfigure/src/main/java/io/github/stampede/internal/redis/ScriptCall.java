package io.github.stampede.internal.redis;

import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.redis.connection.Script;
import io.github.stampede.internal.redis.connection.ScriptRequest;
import io.github.stampede.internal.store.Notice;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Builds a script's request in the order of the script's header: keys, arguments and reply. */
final class ScriptCall {
  private final Script script;
  private final List<byte[]> keys;
  private final List<Object> arguments = new ArrayList<>();

  ScriptCall(Script script, byte[]... keys) {
    this(script, List.of(keys));
  }

  ScriptCall(Script script, List<byte[]> keys) {
    this.script = script;
    this.keys = keys;
  }

  /** Adds arguments: bytes as they are, and numbers, strings and enum constants as their text. */
  ScriptCall with(Object... values) {
    for (Object value : values) {
      arguments.add(value instanceof byte[] ? value : Resp.bytes(value.toString()));
    }
    return this;
  }

  /** Adds two arguments: 1 if there is a stamp, and the stamp. An empty one is not a null one. */
  ScriptCall withStamp(byte @Nullable [] stamp) {
    return stamp == null ? with(0, "") : with(1, stamp);
  }

  /** Adds two arguments: the channel, and the message for the script to publish there. */
  ScriptCall withNotice(Notice notice) {
    arguments.add(ScriptRequest.CHANNEL);
    return with(NoticeMessages.encode(notice));
  }

  <T extends @Nullable Object> ScriptRequest<T> decoding(Function<List<?>, T> decoder) {
    return new ScriptRequest<>(script, keys, arguments, decoder);
  }

  /** A request for the script's whole array. */
  ScriptRequest<List<?>> reply() {
    return decoding(reply -> reply);
  }

  /** A request for whether the script's array starts with 1. */
  ScriptRequest<Boolean> yesOrNo() {
    return decoding(reply -> Resp.asLong(reply.get(0)) == 1);
  }

  @SuppressWarnings("NullAway") // Null is the only Void.
  ScriptRequest<Void> noReply() {
    return decoding(reply -> null);
  }
}
