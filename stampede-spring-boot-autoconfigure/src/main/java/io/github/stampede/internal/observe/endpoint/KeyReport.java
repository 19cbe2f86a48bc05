package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.observe.meters.ObservedCache;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;

/**
 * The endpoint's answer about one key. It never holds the value.
 *
 * @param records none if there is no entry, and two while two versions of a class share it
 * @param leaseMillis what is left of a lease held on any node; zero if there is none
 * @param loadsInFlight those of this node
 * @param note says so if the cache has tenants and none was named
 */
record KeyReport(
    List<Stored> records,
    long leaseMillis,
    List<CacheReport.Load> loadsInFlight,
    @Nullable String note)
    implements OperationResponseBody {

  /** The deadlines are negative once they have passed, and null without a TTL. */
  record Stored(
      long ageMillis,
      @Nullable Long freshForMillis,
      @Nullable Long staleWhileRevalidateForMillis,
      @Nullable Long staleIfErrorForMillis,
      double loadMillis,
      int bytes,
      boolean negative,
      List<String> tags) {}

  static KeyReport of(RequestParameters request, KeyPrivacy.View view) {
    if (request.isDelegated()) {
      throw EndpointException.badRequest(
          "The cache stores its own values, so Stampede cannot see a key's state.");
    }
    ObservedCache cache = request.cache();
    Key key = request.key();
    String tagSuffix = request.scope().ofTags();
    Engine.KeyState state = inspect(cache.engine(), key);
    return new KeyReport(
        state.records().stream()
            .map(record -> describe(record, cache.cacheState().policy(), tagSuffix, view))
            .toList(),
        state.leaseLeft().toMillis(),
        cache.engine().runningLoads(cache.cacheState()).stream()
            .filter(load -> load.key().equals(key))
            .map(load -> CacheReport.Load.of(load, view))
            .toList(),
        request.scopeNote());
  }

  private static Engine.KeyState inspect(Engine engine, Key key) {
    try {
      return engine.inspect(key).join();
    } catch (CompletionException unanswered) {
      throw EndpointException.unavailable("Redis did not answer, so the key's state is unknown.");
    }
  }

  private static Stored describe(
      Engine.RecordState record, Policy policy, String tagSuffix, KeyPrivacy.View view) {
    return new Stored(
        record.age().toMillis(),
        deadline(record, Duration.ZERO),
        deadline(record, policy.staleWhileRevalidate()),
        deadline(record, policy.staleIfError()),
        record.loadTime().toNanos() / 1e6,
        record.bytes(),
        record.isNull(),
        record.tags().stream().map(tag -> strip(tag, tagSuffix)).sorted().map(view::tag).toList());
  }

  private static String strip(String tag, String suffix) {
    return tag.endsWith(suffix) ? tag.substring(0, tag.length() - suffix.length()) : tag;
  }

  private static @Nullable Long deadline(Engine.RecordState record, Duration window) {
    return record.freshFor() == null ? null : record.freshFor().plus(window).toMillis();
  }
}
