package io.github.stampede.internal.redis;

import java.util.List;
import java.util.stream.Stream;

/** A command as it is sent. */
record Command(Verb verb, List<byte[]> arguments) {
  static final Command TIME = of(Verb.TIME);
  static final Command ASKING = of(Verb.ASKING);

  /** All that a transport must be able to send. */
  enum Verb {
    GET,
    MGET,
    EVALSHA,
    EVAL,
    UNLINK,
    SCAN,
    TIME,
    INFO,
    ASKING,
    CLUSTER,
    SENTINEL
  }

  static Command of(Verb verb, String... arguments) {
    return new Command(verb, Stream.of(arguments).map(Wire::bytes).toList());
  }
}
