package io.github.stampede.internal.settings;

import static io.github.stampede.internal.settings.ValueType.DURATION;
import static io.github.stampede.internal.settings.ValueType.DURATION_OR_ZERO;
import static io.github.stampede.internal.settings.ValueType.FLAG;
import static io.github.stampede.internal.settings.ValueType.LOCAL_MODE;
import static io.github.stampede.internal.settings.ValueType.count;
import static io.github.stampede.internal.settings.ValueType.number;

import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.PolicyBuilder;
import io.github.stampede.internal.filter.FilterSettings;
import io.github.stampede.internal.warm.WarmingSettings;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.springframework.scheduling.support.CronExpression;
import org.springframework.util.unit.DataSize;

/** The settings that a cache has, and their values for one cache. */
public record CacheSettings(String name, Layer values) {
  private static final Policy USUAL = Policy.builder().build();

  /** What happens to an entity with a lazy association that was not fetched. */
  public enum UnfetchedAssociations {
    REFUSE,
    DETACH
  }

  public static final Setting<UnfetchedAssociations> UNFETCHED_ASSOCIATIONS =
      new Setting<>(
          "unfetched-associations",
          ValueType.choice(UnfetchedAssociations.class),
          UnfetchedAssociations.REFUSE);
  public static final Setting<Duration> TTL = new Setting<>("ttl", DURATION_OR_ZERO, USUAL.ttl());
  public static final Setting<Double> JITTER =
      new Setting<>("jitter", number(0, 1), USUAL.jitter());
  public static final Setting<Double> BETA =
      new Setting<>("beta", number(0, 1_000_000), USUAL.beta());
  public static final Setting<Duration> STALE_WHILE_REVALIDATE =
      new Setting<>("stale-while-revalidate", DURATION_OR_ZERO, USUAL.staleWhileRevalidate());
  public static final Setting<Duration> STALE_IF_ERROR =
      new Setting<>("stale-if-error", DURATION_OR_ZERO, USUAL.staleIfError());
  public static final Setting<Duration> SOFT_TIMEOUT =
      new Setting<>("soft-timeout", DURATION, null);
  public static final Setting<Boolean> CACHE_NULLS =
      new Setting<>("cache-nulls", FLAG, USUAL.cacheNulls());
  public static final Setting<Duration> NULL_TTL =
      new Setting<>("null-ttl", DURATION_OR_ZERO, null);
  public static final Setting<Policy.Refresh> REFRESH =
      new Setting<>(
          "refresh",
          ValueType.choice(
              "background, caller or by-annotation",
              Map.of(
                  "background",
                  Policy.Refresh.BACKGROUND,
                  "caller",
                  Policy.Refresh.CALLER,
                  "by-annotation",
                  Policy.Refresh.BY_ANNOTATION,
                  "by_annotation",
                  Policy.Refresh.BY_ANNOTATION)),
          USUAL.refresh());
  public static final Setting<Duration> LEASE = new Setting<>("lease", DURATION, USUAL.lease());
  public static final Setting<Duration> LOAD_TIMEOUT =
      new Setting<>("load-timeout", DURATION, USUAL.loadTimeout());
  public static final Setting<Duration> MAX_WAIT = new Setting<>("max-wait", DURATION, null);
  public static final Setting<Integer> MAX_WAITERS =
      new Setting<>("max-waiters", count(1), USUAL.maxWaiters());
  public static final Setting<Integer> MAX_CONCURRENT_LOADS =
      new Setting<>("max-concurrent-loads", count(0), USUAL.maxConcurrentLoads());
  public static final Setting<Integer> MAX_FLEET_LOADS =
      new Setting<>("max-fleet-loads", count(0), USUAL.maxFleetLoads());
  public static final Setting<Policy.Local.Mode> LOCAL_ENABLED =
      new Setting<>("local.enabled", LOCAL_MODE, USUAL.local().mode());
  public static final Setting<Integer> LOCAL_MAX_SIZE =
      new Setting<>("local.max-size", count(1), Math.toIntExact(USUAL.local().maxSize()));
  public static final Setting<DataSize> LOCAL_MAX_BYTES =
      new Setting<>(
          "local.max-bytes",
          ValueType.size(DataSize.ofBytes(0), DataSize.ofTerabytes(1)),
          DataSize.ofBytes(USUAL.local().maxBytes()));
  public static final Setting<Duration> LOCAL_TTL =
      new Setting<>("local.ttl", DURATION, USUAL.local().ttl());
  public static final Setting<Boolean> LOCAL_SHARE_INSTANCES =
      new Setting<>("local.share-instances", FLAG, USUAL.local().shareInstances());
  public static final Setting<Boolean> ENABLED = new Setting<>("enabled", FLAG, USUAL.enabled());
  public static final Setting<Boolean> WARMING_ON_STARTUP =
      new Setting<>("warming.on-startup", FLAG, true);
  public static final Setting<Duration> WARMING_INTERVAL =
      new Setting<>("warming.interval", DURATION, null);
  public static final Setting<String> WARMING_CRON =
      new Setting<>(
          "warming.cron",
          new ValueType<>(
              "a cron expression of six fields, such as 0 30 5 * * *",
              text -> text,
              CronExpression::isValidExpression),
          null);
  public static final Setting<Integer> WARMING_BATCH_SIZE =
      new Setting<>(
          "warming.batch-size",
          new ValueType<>(
              "a whole number from 1 to 10000",
              Integer::valueOf,
              size -> size >= 1 && size <= 10_000),
          100);
  public static final Setting<Integer> WARMING_KEYS_PER_SECOND =
      new Setting<>("warming.keys-per-second", count(0), 1000);
  public static final Setting<Duration> WARMING_READINESS_TIMEOUT =
      new Setting<>("warming.readiness-timeout", DURATION_OR_ZERO, Duration.ZERO);
  public static final Setting<Integer> FILTER_EXPECTED_KEYS =
      new Setting<>("filter.expected-keys", count(1), 1_000_000);
  public static final Setting<Double> FILTER_FALSE_POSITIVE_RATE =
      new Setting<>(
          "filter.false-positive-rate",
          new ValueType<>(
              "a number from 0.000001 to 0.5",
              Double::valueOf,
              rate -> rate >= 1e-6 && rate <= 0.5),
          0.01);
  public static final Setting<Duration> FILTER_REBUILD_INTERVAL =
      new Setting<>("filter.rebuild-interval", DURATION_OR_ZERO, Duration.ofHours(1));
  public static final Setting<Duration> FILTER_SOURCE_LAG =
      new Setting<>("filter.source-lag", DURATION_OR_ZERO, Duration.ofSeconds(1));
  public static final Setting<Predicate<Object>> VALIDATOR =
      new Setting<>("validator", ValueType.object(), value -> true);

  /** Those that have a property. */
  static final List<Setting<?>> PROPERTIES =
      List.of(
          TTL,
          JITTER,
          BETA,
          STALE_WHILE_REVALIDATE,
          STALE_IF_ERROR,
          SOFT_TIMEOUT,
          CACHE_NULLS,
          NULL_TTL,
          REFRESH,
          LEASE,
          LOAD_TIMEOUT,
          MAX_WAIT,
          MAX_WAITERS,
          MAX_CONCURRENT_LOADS,
          MAX_FLEET_LOADS,
          LOCAL_ENABLED,
          LOCAL_MAX_SIZE,
          LOCAL_MAX_BYTES,
          LOCAL_TTL,
          LOCAL_SHARE_INSTANCES,
          ENABLED,
          UNFETCHED_ASSOCIATIONS,
          WARMING_ON_STARTUP,
          WARMING_INTERVAL,
          WARMING_CRON,
          WARMING_BATCH_SIZE,
          WARMING_KEYS_PER_SECOND,
          WARMING_READINESS_TIMEOUT,
          FILTER_EXPECTED_KEYS,
          FILTER_FALSE_POSITIVE_RATE,
          FILTER_REBUILD_INTERVAL,
          FILTER_SOURCE_LAG);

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
                    values.get(LOCAL_ENABLED),
                    values.get(LOCAL_MAX_SIZE),
                    values.get(LOCAL_MAX_BYTES).toBytes(),
                    values.get(LOCAL_TTL),
                    values.get(LOCAL_SHARE_INSTANCES)))
            .enabled(values.get(ENABLED));
    Optional.ofNullable(values.find(SOFT_TIMEOUT)).ifPresent(policy::softTimeout);
    Optional.ofNullable(values.find(NULL_TTL)).ifPresent(policy::nullTtl);
    Optional.ofNullable(values.find(MAX_WAIT)).ifPresent(policy::maxWait);
    return policy;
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
    Map<Setting<?>, Object> derived =
        Map.of(NULL_TTL, policy.nullTtl(), MAX_WAIT, policy.maxWait());
    return PROPERTIES.stream()
        .map(
            setting ->
                new Effective(
                    setting.name(),
                    ValueType.print(
                        derived.containsKey(setting) ? derived.get(setting) : values.find(setting)),
                    values.source(setting)))
        .toList();
  }
}
