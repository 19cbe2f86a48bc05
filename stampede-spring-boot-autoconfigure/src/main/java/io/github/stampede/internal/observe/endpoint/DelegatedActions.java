package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.inplace.DelegateKeys;
import io.github.stampede.internal.inplace.ProtectionLevel;
import io.github.stampede.internal.observe.meters.ObservedCache;
import io.github.stampede.internal.spring.cache.ProtectedCache;
import io.github.stampede.internal.store.KeyPage;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/** Reads and evicts from a cache that stores its own values, through that cache's own methods. */
final class DelegatedActions {
  private final ProtectedCache cache;
  private final String reason;
  private final String reach;

  DelegatedActions(RequestParameters request) {
    ObservedCache observed = request.cache();
    if (request.tenant() != null || request.prefix() != null) {
      throw EndpointException.badRequest(
          "The cache names its own keys, so it takes no 'tenant' or 'prefix'. Nothing was done.");
    }
    if (observed.manager().hasAdoptedSeveral(observed.name())) {
      throw EndpointException.badRequest(
          "The manager has given out several caches of that name, such as one for each tenant, and the endpoint cannot tell which is meant. Nothing was done.");
    }
    this.cache = observed.managed().cache();
    this.reason = request.protection().reason();
    this.reach =
        request.protection().level() == ProtectionLevel.NODE
            ? " Other nodes are reached only if they share its storage."
            : " If it keeps tenants apart, this reached only the tenant of this request's thread.";
  }

  /** Evicts even what it does not find, since a load of the key may be under way. */
  String evict(String text) {
    List<Object> keys = keysNamed(text);
    boolean held = keys.stream().anyMatch(this::holds);
    run(() -> keys.forEach(cache::evict));
    if (!held) {
      throw EndpointException.notFound(
          "The cache had no entry under that key. In a cache whose keys cannot be listed, the endpoint cannot name a tenant's key, or one that is not a string. 'clear' needs no key.");
    }
    return "The key was evicted by the cache itself." + reach;
  }

  String evictPrefix(String keyPrefix) {
    DelegateKeys keys = listable();
    return ActionRunner.outcomeOfPrefix(call(() -> keys.evictStartingWith(keyPrefix))) + reach;
  }

  KeyPage keys(String keyPrefix, @Nullable String cursor) {
    DelegateKeys keys = listable();
    if (!KeyPage.takes(cursor)) {
      throw EndpointException.badRequest(KeyPage.UNKNOWN_CURSOR);
    }
    return call(
        () ->
            KeyPage.of(keys.startingWith(keyPrefix).map(DelegateKeys::textOf).iterator(), cursor));
  }

  Optional<Cache.ValueWrapper> read(String text) {
    List<Object> keys = keysNamed(text);
    return call(
        () ->
            keys.stream()
                .map(key -> DelegateKeys.peek(cache, key))
                .filter(Objects::nonNull)
                .findFirst());
  }

  String clear() {
    run(cache::clear);
    return "The cache has cleared itself." + reach;
  }

  /** The keys that have this text, such as a {@code Long}; otherwise the text itself. */
  private List<Object> keysNamed(String text) {
    List<Object> found =
        call(
            () ->
                DelegateKeys.of(cache).stream()
                    .flatMap(keys -> keys.startingWith(text))
                    .filter(key -> DelegateKeys.textOf(key).equals(text))
                    .toList());
    return found.isEmpty() ? List.of(text) : found;
  }

  private DelegateKeys listable() {
    return DelegateKeys.of(cache)
        .orElseThrow(
            () ->
                EndpointException.badRequest(
                    "Stampede cannot list this cache's keys (%s). Evict one key, or use 'clear'."
                        .formatted(reason)));
  }

  private boolean holds(Object key) {
    try {
      return DelegateKeys.peek(cache, key) != null;
    } catch (RuntimeException unreadable) {
      return true; // If the cache itself is failing, the eviction says so.
    }
  }

  private static void run(Runnable write) {
    call(
        () -> {
          write.run();
          return true;
        });
  }

  private static <T> T call(Supplier<T> method) {
    try {
      return method.get();
    } catch (RuntimeException e) {
      throw EndpointException.unavailable(
          "The cache's own method failed with %s, and is not tried again."
              .formatted(e.getClass().getName()));
    }
  }
}
