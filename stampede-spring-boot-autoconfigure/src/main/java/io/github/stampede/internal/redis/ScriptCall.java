package io.github.stampede.internal.redis;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** Runs a script by its digest, or by its source once the server has said that it lacks it. */
final class ScriptCall<T extends @Nullable Object> extends Call<T> {
  /** The first element of the reply of a script that found its deadline passed. */
  private static final Long LATE = -1L;

  private final Script script;
  private final List<byte[]> keys;
  private final List<byte[]> arguments;
  private final Function<List<?>, T> decoder;
  private Repeat repeat = Repeat.ALWAYS;
  private boolean timed;
  private boolean bySource;
  private volatile boolean superseded;

  /** Whether it was last sent with a deadline that had passed, on purpose. */
  private boolean disarmed;

  ScriptCall(
      Script script, List<byte[]> keys, List<byte[]> arguments, Function<List<?>, T> decoder) {
    super(keys.get(0));
    this.script = script;
    this.keys = keys;
    this.arguments = arguments;
    this.decoder = decoder;
  }

  ScriptCall<T> repeated(Repeat when) {
    repeat = when;
    return this;
  }

  /** Gives the script its deadline as a last argument. */
  ScriptCall<T> withDeadline() {
    timed = true;
    return this;
  }

  /**
   * From now on, if it has to be sent again, it does only what a late call does. For any thread.
   */
  void supersede() {
    superseded = true;
  }

  void sendSource() {
    bySource = true;
  }

  boolean wasLate(@Nullable Object reply) {
    return timed && !disarmed && reply instanceof List<?> elements && LATE.equals(elements.get(0));
  }

  @Override
  Repeat repeat() {
    return repeat;
  }

  @Override
  Command command(LongSupplier deadline) {
    List<byte[]> all = arguments;
    if (timed) {
      disarmed = superseded && retries > 0;
      all = new ArrayList<>(arguments);
      all.add(Wire.number(disarmed ? 0 : deadline.getAsLong()));
    }
    return bySource ? script.bySource(keys, all) : script.byDigest(keys, all);
  }

  @Override
  T decode(@Nullable Object reply, ServerClock clock) {
    return decoder.apply(Wire.asList(reply));
  }
}
