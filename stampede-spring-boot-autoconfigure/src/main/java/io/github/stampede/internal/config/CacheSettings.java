package io.github.stampede.internal.config;

import static io.github.stampede.internal.config.ValueRule.DURATION;
import static io.github.stampede.internal.config.ValueRule.DURATION_OR_ZERO;
import static io.github.stampede.internal.config.ValueRule.FLAG;
import static io.github.stampede.internal.config.ValueRule.any;
import static io.github.stampede.internal.config.ValueRule.count;
import static io.github.stampede.internal.config.ValueRule.number;
import static io.github.stampede.internal.config.ValueRule.size;

import io.github.stampede.internal.audit.AuditSettings;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.PolicyBuilder;
import io.github.stampede.internal.filter.FilterSettings;
import io.github.stampede.internal.warm.WarmingSettings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.scheduling.support.CronExpression;
import org.springframework.util.unit.DataSize;

/** The settings that a cache has, and their values for one cache. */
public record CacheSettings(String name, Layer values) {
  /** The settings that have a property. Each adds itself as it is declared. */
  static final List<Setting<?>> PROPERTIES = new ArrayList<>();

  private static final String TRUE = "true|on|yes|1";

  /** What happens to an entity with a lazy association that was not fetched. */
  public enum UnfetchedAssociations {
    REFUSE,
    DETACH
  }

  public static final Setting<Duration> TTL = property("ttl", DURATION_OR_ZERO);
  public static final Setting<Duration> TIME_TO_IDLE = property("time-to-idle", DURATION_OR_ZERO);
  public static final Setting<Double> JITTER = property("jitter", number("0", "1"));
  public static final Setting<Double> BETA = property("beta", number("0", "1000000"));
  public static final Setting<Duration> STALE_WHILE_REVALIDATE =
      property("stale-while-revalidate", DURATION_OR_ZERO);
  public static final Setting<Duration> STALE_IF_ERROR =
      property("stale-if-error", DURATION_OR_ZERO);
  public static final Setting<Duration> SOFT_TIMEOUT = property("soft-timeout", DURATION);
  public static final Setting<Boolean> CACHE_NULLS = property("cache-nulls", FLAG);
  public static final Setting<Duration> NULL_TTL = property("null-ttl", DURATION_OR_ZERO);
  public static final Setting<Policy.Refresh> REFRESH =
      property("refresh", any("background, caller or by-annotation"));
  public static final Setting<Duration> LEASE = property("lease", DURATION);
  public static final Setting<Duration> LOAD_TIMEOUT = property("load-timeout", DURATION);
  public static final Setting<Duration> MAX_WAIT = property("max-wait", DURATION);
  public static final Setting<Integer> MAX_WAITERS = property("max-waiters", count(1));
  public static final Setting<Integer> MAX_CONCURRENT_LOADS =
      property("max-concurrent-loads", count(0));
  public static final Setting<Integer> MAX_FLEET_LOADS = property("max-fleet-loads", count(0));
  public static final Setting<String> LOCAL_ENABLED =
      property(
          "local.enabled",
          new ValueRule<>(
              "true, false or auto", word -> word.matches("(?i)auto|false|off|no|0|" + TRUE)));
  public static final Setting<Integer> LOCAL_MAX_SIZE = property("local.max-size", count(1));
  public static final Setting<DataSize> LOCAL_MAX_BYTES =
      property("local.max-bytes", size(0, DataSize.ofTerabytes(1)));
  public static final Setting<Duration> LOCAL_TTL = property("local.ttl", DURATION);
  public static final Setting<Boolean> LOCAL_SHARE_INSTANCES =
      property("local.share-instances", FLAG);
  public static final Setting<Policy.Local.Eviction> LOCAL_EVICTION =
      property("local.eviction", any("tinylfu, lru or fifo"));
  public static final Setting<Integer> COPIES = property("copies", count(1, 32));
  public static final Setting<Policy.Clear> CLEAR = property("clear", any("scan or instant"));
  public static final Setting<Policy.Invalidation> INVALIDATION =
      property("invalidation", any("manual or auto"));
  public static final Setting<Boolean> ENABLED = property("enabled", FLAG);
  public static final Setting<UnfetchedAssociations> UNFETCHED_ASSOCIATIONS =
      property("unfetched-associations", any("refuse or detach"));
  public static final Setting<Boolean> WARMING_ON_STARTUP = property("warming.on-startup", FLAG);
  public static final Setting<Duration> WARMING_INTERVAL = property("warming.interval", DURATION);
  public static final Setting<String> WARMING_CRON =
      property(
          "warming.cron",
          new ValueRule<>(
              "a cron expression of six fields, such as 0 30 5 * * *",
              CronExpression::isValidExpression));
  public static final Setting<Integer> WARMING_BATCH_SIZE =
      property("warming.batch-size", count(1, 10_000));
  public static final Setting<Integer> WARMING_KEYS_PER_SECOND =
      property("warming.keys-per-second", count(0));
  public static final Setting<Duration> WARMING_READINESS_TIMEOUT =
      property("warming.readiness-timeout", DURATION_OR_ZERO);
  public static final Setting<Integer> FILTER_EXPECTED_KEYS =
      property("filter.expected-keys", count(1));
  public static final Setting<Double> FILTER_FALSE_POSITIVE_RATE =
      property("filter.false-positive-rate", number("0.000001", "0.5"));
  public static final Setting<Duration> FILTER_REBUILD_INTERVAL =
      property("filter.rebuild-interval", DURATION_OR_ZERO);
  public static final Setting<Duration> FILTER_SOURCE_LAG =
      property("filter.source-lag", DURATION_OR_ZERO);
  public static final Setting<Duration> WRITE_BEHIND_DELAY =
      property("write-behind.delay", DURATION);
  public static final Setting<Integer> WRITE_BEHIND_BATCH_SIZE =
      property("write-behind.batch-size", count(1, 1000));
  public static final Setting<Integer> WRITE_BEHIND_MAX_PENDING =
      property("write-behind.max-pending", count(1));
  public static final Setting<Double> AUDIT = property("audit", number("0", "1"));
  public static final Setting<Duration> AUDIT_DELAY = property("audit-delay", DURATION);
  public static final Setting<Integer> AUDIT_RATE = property("audit-rate", count(1, 1000));
  public static final Setting<Predicate<Object>> VALIDATOR =
      new Setting<>("validator", any("a predicate"), value -> true);

  /** Gives a value's expiry as an {@code Instant} or a {@code Duration}, or null if it has none. */
  public static final Setting<Function<Object, @Nullable Object>> TTL_FROM =
      new Setting<>("ttlFrom", any("a function"), null);

  static final List<Setting.OwnManagerOnly<?>> OWN_MANAGER_ONLY =
      List.of(
          new Setting.OwnManagerOnly<>(
              COPIES,
              1,
              "Remove it, or use Stampede's own manager and layout. Other code writes these keys, and would leave their copies behind."),
          new Setting.OwnManagerOnly<>(
              TIME_TO_IDLE,
              Duration.ZERO,
              "Remove it, and use that manager's setting, such as RedisCacheConfiguration.enableTimeToIdle(). For tests without Redis, set stampede.store=memory."));

  /** Translates any TTL that RedisCacheManager takes, where a negative one means no expiry. */
  public static Duration nearestTtl(Duration ttl) {
    if (ttl.isNegative() || ttl.isZero()) {
      return Duration.ZERO;
    }
    return Collections.min(
        List.of(Policy.LONGEST, Collections.max(List.of(ttl, Duration.ofMillis(1)))));
  }

  /** A new builder that holds these settings. */
  public PolicyBuilder policy() {
    PolicyBuilder policy =
        Policy.builder()
            .ttl(values.get(TTL))
            .jitter(values.get(JITTER))
            .beta(values.get(BETA))
            .staleWhileRevalidate(values.get(STALE_WHILE_REVALIDATE))
            .staleIfError(values.get(STALE_IF_ERROR))
            .cacheNulls(values.get(CACHE_NULLS))
            .refresh(values.get(REFRESH))
            .lease(values.get(LEASE))
            .loadTimeout(values.get(LOAD_TIMEOUT))
            .maxWaiters(values.get(MAX_WAITERS))
            .maxConcurrentLoads(values.get(MAX_CONCURRENT_LOADS))
            .maxFleetLoads(values.get(MAX_FLEET_LOADS))
            .local(
                new Policy.Local(
                    localMode(),
                    values.get(LOCAL_MAX_SIZE),
                    values.get(LOCAL_MAX_BYTES).toBytes(),
                    values.get(LOCAL_TTL),
                    values.get(LOCAL_SHARE_INSTANCES),
                    values.get(LOCAL_EVICTION)))
            .clear(values.get(CLEAR))
            .invalidation(values.get(INVALIDATION))
            .enabled(values.get(ENABLED));
    Optional.ofNullable(values.find(TIME_TO_IDLE)).ifPresent(policy::timeToIdle);
    Optional.ofNullable(values.find(SOFT_TIMEOUT)).ifPresent(policy::softTimeout);
    Optional.ofNullable(values.find(NULL_TTL)).ifPresent(policy::nullTtl);
    Optional.ofNullable(values.find(MAX_WAIT)).ifPresent(policy::maxWait);
    return policy;
  }

  /**
   * Over how many slots a hot key is read. An eviction's notice goes out before its copies are
   * deleted, so a local tier could take one of them and keep it.
   */
  public int copies() {
    int copies = values.get(COPIES);
    if (copies > 1 && localMode() != Policy.Local.Mode.OFF) {
      throw new InvalidSettingsException(
          "Cache '%s' has both copies (from %s) and a local tier (from %s)."
              .formatted(name, values.source(COPIES), values.source(LOCAL_ENABLED)),
          "The local tier already keeps hot keys' reads off Redis. Set copies to 1 for this cache, or local.enabled to false.");
    }
    return copies;
  }

  public AuditSettings audit() {
    return new AuditSettings(values.get(AUDIT), values.get(AUDIT_DELAY), values.get(AUDIT_RATE));
  }

  public WarmingSettings warming() {
    String cron = values.find(WARMING_CRON);
    return new WarmingSettings(
        values.get(WARMING_ON_STARTUP),
        values.find(WARMING_INTERVAL),
        cron == null ? null : CronExpression.parse(cron),
        values.get(WARMING_BATCH_SIZE),
        values.get(WARMING_KEYS_PER_SECOND),
        values.get(WARMING_READINESS_TIMEOUT));
  }

  public FilterSettings filter() {
    try {
      return new FilterSettings(
          values.get(FILTER_EXPECTED_KEYS),
          values.get(FILTER_FALSE_POSITIVE_RATE),
          values.get(FILTER_REBUILD_INTERVAL),
          values.get(FILTER_SOURCE_LAG));
    } catch (IllegalArgumentException tooLarge) {
      throw new InvalidSettingsException(
          "The filter of cache '%s' is too large: %s".formatted(name, tooLarge.getMessage()),
          "Raise filter.false-positive-rate, lower filter.expected-keys, or split the cache.");
    }
  }

  /** Every property of the cache, with its value and source. An annotation may still override. */
  public List<Effective> describe() {
    Policy policy = policy().build();
    Layer shown = values.over(new Layer());
    shown.put(NULL_TTL, policy.nullTtl(), values.source(NULL_TTL));
    shown.put(MAX_WAIT, policy.maxWait(), values.source(MAX_WAIT));
    return shown.describe(PROPERTIES);
  }

  private Policy.Local.Mode localMode() {
    String word = values.get(LOCAL_ENABLED).toLowerCase(Locale.ROOT);
    Policy.Local.Mode fixed = word.matches(TRUE) ? Policy.Local.Mode.ALL : Policy.Local.Mode.OFF;
    return word.equals("auto") ? Policy.Local.Mode.HOT : fixed;
  }

  private static <T> Setting<T> property(String name, ValueRule<T> rule) {
    Setting<T> setting = Setting.in(StampedeProperties.DEFAULTS.defaults(), name, rule);
    PROPERTIES.add(setting);
    return setting;
  }
}
