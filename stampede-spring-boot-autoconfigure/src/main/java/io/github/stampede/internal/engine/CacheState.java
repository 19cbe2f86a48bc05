package io.github.stampede.internal.engine;

import io.github.stampede.StampedeRejectedValueException;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.core.UnstorableException;
import io.github.stampede.internal.engine.load.EncodedValue;
import io.github.stampede.internal.engine.load.Permits;
import io.github.stampede.internal.local.LocalTier;
import io.github.stampede.internal.store.StoredValue;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One cache's state on this node. */
public final class CacheState {
  private static final Logger log = LoggerFactory.getLogger(CacheState.class);

  private static final int MOST_REASONS = 100;

  private final CacheDefinition settings;
  private final LocalTier local;
  private final Permits permits;
  private final ClearRate clearRate;
  private final MissRate missRate = new MissRate();
  private final Set<Class<?>> warnedOf = ConcurrentHashMap.newKeySet();
  private final Set<String> warnedBecause = ConcurrentHashMap.newKeySet();
  private final LogThrottle stuckWarnings = new LogThrottle();
  private final LogThrottle failureWarnings = new LogThrottle();
  private final AtomicLong longestStaleMillis = new AtomicLong();
  private final Map<String, Policy> methodPolicies = new ConcurrentHashMap<>();
  private volatile boolean switchedOff;

  CacheState(CacheDefinition settings, LocalTier local, Permits permits) {
    this.settings = settings;
    this.local = local;
    this.permits = permits;
    this.clearRate = new ClearRate(settings.name());
  }

  public String name() {
    return settings.name();
  }

  public Policy policy() {
    return settings.policy();
  }

  /** Notes the policy of a method that reads this cache, so that values are kept for it. */
  public void addReader(String method, Policy reader) {
    methodPolicies.put(method, reader);
    longestStaleMillis.accumulateAndGet(reader.staleWindow().toMillis(), Math::max);
  }

  /** The policy of each annotated method that reads this cache, by the method's name. */
  public Map<String, Policy> methodPolicies() {
    return Map.copyOf(methodPolicies);
  }

  /** How long to keep a value, so that every reader has its stale window; zero for ever. */
  public Duration lifetime(Policy writer, EncodedValue value) {
    long ttlMillis = value.ttlMillis();
    if (ttlMillis == 0 || value.expiry() != null) {
      return Duration.ofMillis(ttlMillis);
    }
    return Duration.ofMillis(
        ttlMillis + Math.max(writer.staleWindow().toMillis(), longestStaleMillis.get()));
  }

  /** How long an entry with that lifetime lasts if nobody reads it. Zero means for ever. */
  public Duration unlessIdle(Duration lifetime, StoredValue value) {
    return shorter(shorter(lifetime, policy().timeToIdle()), value.timeToIdle());
  }

  private static Duration shorter(Duration lifetime, Duration idle) {
    return !idle.isZero() && (lifetime.isZero() || idle.compareTo(lifetime) < 0) ? idle : lifetime;
  }

  /** How long past its TTL some reader can use a value. */
  public Duration longestStaleWindow() {
    return Duration.ofMillis(Math.max(policy().staleWindow().toMillis(), longestStaleMillis.get()));
  }

  public CacheEvents events() {
    return settings.events();
  }

  public LocalTier local() {
    return local;
  }

  /** Whether reads use the cache: neither its property nor the fleet's switch has turned it off. */
  public boolean isEnabled() {
    return settings.policy().enabled() && !switchedOff;
  }

  /** How many loads are queued for a permit. */
  public int queuedLoads() {
    return permits.queued();
  }

  public KeyFilter filter() {
    return settings.filter();
  }

  /** Whether the key is in this cache, for any tenant. */
  boolean owns(Key key) {
    return TenantScope.nameOf(key.cache()).equals(name());
  }

  public LoadListener listener() {
    return settings.listener();
  }

  public Permits permits() {
    return permits;
  }

  public ClearRate clearRate() {
    return clearRate;
  }

  public MissRate missRate() {
    return missRate;
  }

  void follow(Set<String> cachesSwitchedOff) {
    switchedOff = cachesSwitchedOff.contains(name());
  }

  /** Counts an answer. One that the cache supplied also counts towards making the key hot. */
  public Answer served(Key key, Answer answer, long now, double xfetchDraw) {
    switch (answer.source()) {
      case LOCAL, STORE, FALLBACK, SHARED -> local.hotKeys().note(key, now, xfetchDraw);
      case FILTER, LOADED, BYPASS, NONE -> {}
    }
    events().answered(answer);
    return answer;
  }

  /** Why the validator rejects a value, or null if it does not. */
  public @Nullable StampedeRejectedValueException rejection(@Nullable Object value) {
    RuntimeException thrown = null;
    try {
      if (value == null || settings.validator().test(value)) {
        return null;
      }
    } catch (RuntimeException e) {
      thrown = e;
    }
    events().rejected();
    return new StampedeRejectedValueException(
        "The validator of cache '%s' rejected a loaded value. Correct the data at its origin, or set stale-if-error to serve the last good value meanwhile."
            .formatted(name()),
        thrown);
  }

  public void reportStuck(Duration loadTimeout, long now) {
    events().loadStuck();
    if (stuckWarnings.allows(now)) {
      log.warn(
          "A load in cache '{}' has run for load-timeout ({} ms), so another may start. Give the origin a timeout of its own, or raise load-timeout.",
          name(),
          loadTimeout.toMillis());
    }
  }

  /** No caller sees a failure that an older value covers, so the log must. */
  public void reportHiddenFailure(Throwable thrown, long now) {
    if (failureWarnings.allows(now)) {
      log.warn(
          "A load in cache '{}' failed. The older value is served while its policy allows.",
          name(),
          thrown);
    }
  }

  /** Whether a value that cannot be stored fails its caller. */
  public boolean isStrict() {
    return settings.onUnstorable() == CacheDefinition.OnUnstorable.FAIL;
  }

  /** Says, once for each reason, that a value goes uncached as its tags are not all known. */
  public void reportUntracked(String reason) {
    events().unstorable(new UnstorableException(Object.class, reason));
    warnOnce("leaves a value uncached. " + reason);
  }

  void reportDroppedTags() {
    warnOnce(
        "stores a value without the tags of its nested cached calls, since an entry has at most %d. Give it a broader tag of its own."
            .formatted(LoadDependencies.MOST_TAGS));
  }

  private void warnOnce(String text) {
    if (warnedBecause.size() < MOST_REASONS && warnedBecause.add(text)) {
      log.warn("Cache '{}' {}", name(), text);
    }
  }

  /** Says, once for each type, that its values go uncached. */
  public void report(UnstorableException reason) {
    events().unstorable(reason);
    if (warnedOf.add(reason.type())) {
      log.warn("Cache '{}' leaves a value uncached. {}", name(), reason.getMessage());
    }
  }
}
