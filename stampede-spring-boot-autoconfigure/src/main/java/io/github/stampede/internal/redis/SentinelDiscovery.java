package io.github.stampede.internal.redis;

import static java.util.Objects.requireNonNull;

import io.github.stampede.internal.store.StoreException;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Follows the primary that most sentinels name. They are asked all the time, as a deposed primary
 * may go on answering. With none in reach, the last known primary stays.
 */
final class SentinelDiscovery implements Discovery {
  private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

  private final Context context;
  private final Primary primary;
  private final String name;
  private final List<Informant> sentinels;
  private final Map<Informant, Address> votes = new HashMap<>();
  private @Nullable Address chosen;
  private long dueAt;

  SentinelDiscovery(Context context, Primary primary, Deployment.Sentinel deployment) {
    this.context = context;
    this.primary = primary;
    name = deployment.name();
    sentinels =
        deployment.addresses().stream()
            .map(address -> new Informant(context, address, this::failed))
            .toList();
    dueAt = context.stopwatch().realNow();
  }

  @Override
  public void tick() {
    if (context.stopwatch().realNow() - dueAt >= 0) {
      dueAt = context.stopwatch().realNow() + POLL_NANOS;
      Command question = Command.of(Command.Verb.SENTINEL, "get-master-addr-by-name", name);
      sentinels.forEach(sentinel -> sentinel.ask(question, reply -> count(sentinel, reply)));
    }
  }

  private void count(Informant sentinel, @Nullable Object reply) {
    if (!(reply instanceof List<?> address) || address.size() != 2) {
      throw new StoreException(
          "the sentinels know no primary named '" + name + "' (spring.data.redis.sentinel.master)",
          null);
    }
    Address named = new Address(Wire.asText(address.get(0)), (int) Wire.asLong(address.get(1)));
    votes.put(sentinel, named);
    if (Collections.frequency(votes.values(), named)
        > Collections.frequency(votes.values(), chosen)) {
      chosen = named;
      primary.moveTo(List.of(named));
    }
  }

  private void failed() {
    votes.keySet().removeIf(sentinel -> sentinel.failure() != null);
    if (chosen == null && sentinels.stream().allMatch(sentinel -> sentinel.failure() != null)) {
      primary.open(requireNonNull(sentinels.get(0).failure()));
    }
  }

  @Override
  public void close() {
    sentinels.forEach(Informant::close);
  }
}
