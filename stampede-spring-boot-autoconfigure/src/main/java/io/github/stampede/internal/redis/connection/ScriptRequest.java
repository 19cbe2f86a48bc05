package io.github.stampede.internal.redis.connection;

import io.github.stampede.internal.store.Store;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Runs a script by its digest, or by its source once the server has said that it lacks it. Spring's
 * {@code ScriptExecutor} would send it again with the old deadline, so a put that waited could undo
 * a later eviction.
 */
public final class ScriptRequest<T extends @Nullable Object> extends RedisRequest<T> {
  /** As an argument, stands for the channel of notices, which is known only once connected. */
  public static final Object CHANNEL = new Object();

  /** The first element of the reply of a script that found its deadline passed. */
  private static final Long LATE = -1L;

  private final Script script;
  private final List<?> arguments;
  private final Function<List<?>, T> decoder;
  private boolean repeatable = true;
  private boolean waitsForMigration = true;
  private boolean timed;
  private boolean bySource;
  private volatile boolean superseded;

  /** The deadline as it was last sent. */
  private byte[] deadline = new byte[0];

  /** Each argument is bytes, or {@link #CHANNEL}. */
  public ScriptRequest(
      Script script, List<byte[]> keys, List<?> arguments, Function<List<?>, T> decoder) {
    super(keys);
    this.script = script;
    this.arguments = arguments;
    this.decoder = decoder;
  }

  /**
   * It is sent again only if it is known not to have run. An application's own Lettuce or Redisson
   * may still repeat it after a lost connection, so it needs a deadline or a fence too.
   */
  public ScriptRequest<T> atMostOnce() {
    repeatable = false;
    return this;
  }

  /** It fails at once if its slot is being moved, instead of waiting for the move to end. */
  public ScriptRequest<T> unlessMigrating() {
    waitsForMigration = false;
    return this;
  }

  /** Gives the script its deadline on Redis's clock, as a last argument. */
  public ScriptRequest<T> withDeadline() {
    timed = true;
    return this;
  }

  /** From now on it is sent again only with a deadline that has passed. For any thread. */
  public void supersede() {
    superseded = true;
  }

  /** A Cluster client follows a redirection by itself, with the bytes that it was given. */
  void voidDeadlineIfSuperseded() {
    if (superseded) {
      Arrays.fill(deadline, (byte) '0');
    }
  }

  void sendSource() {
    bySource = true;
  }

  boolean waitsForMigration() {
    return waitsForMigration;
  }

  boolean wasLate(@Nullable Object reply) {
    return timed
        && !superseded
        && reply instanceof List<?> elements
        && LATE.equals(elements.get(0));
  }

  @Override
  boolean isRepeatable() {
    return repeatable;
  }

  @Override
  Command command(ConnectionContext context, Breaker to, Consumer<@Nullable Object> onReply) {
    List<byte[]> all = new ArrayList<>(arguments.size() + 1);
    arguments.forEach(each -> all.add(each instanceof byte[] bytes ? bytes : context.channel()));
    if (timed) {
      long end = context.clock().nanos() + context.timer().left(startedAt) + transferNanos(all);
      deadline = Resp.number(superseded && retries > 0 ? 0 : to.clock().microsAt(end));
      all.add(deadline);
    }
    return new Command(
        bySource ? Command.Verb.EVAL : Command.Verb.EVALSHA,
        to.name(),
        bySource ? script.source() : script.digest(),
        keys,
        all,
        arguments.contains(CHANNEL) ? new UnsentNotices(context, to, onReply) : onReply);
  }

  /** A large value takes time to reach Redis. Should it fail, its sender allows for more. */
  private static long transferNanos(List<byte[]> arguments) {
    int largest = arguments.stream().mapToInt(argument -> argument.length).max().orElse(0);
    return Math.max(0, largest - TransferWatch.LARGE) * Store.SLOWEST_NANOS_A_BYTE;
  }

  @Override
  T decode(@Nullable Object reply, ServerClock clock) {
    return decoder.apply(Resp.asList(reply));
  }
}
