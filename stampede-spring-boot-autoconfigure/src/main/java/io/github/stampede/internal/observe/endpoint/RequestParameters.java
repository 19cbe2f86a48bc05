package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.inplace.CacheProtection;
import io.github.stampede.internal.inplace.ProtectionLevel;
import io.github.stampede.internal.manager.ManagerRuntime;
import io.github.stampede.internal.observe.ObservedManager;
import io.github.stampede.internal.observe.Protections;
import io.github.stampede.internal.observe.meters.ObservedCache;
import io.github.stampede.internal.redis.InPlaceEntries;
import io.github.stampede.internal.spring.cache.EngineCache;
import io.github.stampede.internal.store.StoredValue;
import io.github.stampede.internal.tenant.CallScope;
import io.github.stampede.internal.tenant.Tenants;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What a request names. Each part is checked when it is asked for. Actuator binds the parts, but
 * cannot know which an action needs, as {@code EndpointContract} expects.
 */
record RequestParameters(
    List<ObservedManager> running,
    Protections protections,
    @Nullable String managerName,
    @Nullable String cacheName,
    @Nullable String keyText,
    @Nullable String keyPrefixText,
    @Nullable String tagText,
    @Nullable String tenant,
    @Nullable String prefix) {

  private static final int LONGEST_KEY_PREFIX = 1000;
  private static final Pattern GLOB = Pattern.compile("[*?\\[\\\\]");

  /** The manager that is named, or else all. */
  List<ObservedManager> managers() {
    if (managerName == null) {
      return running;
    }
    List<ObservedManager> named =
        running.stream().filter(manager -> manager.name().equals(managerName)).toList();
    if (named.isEmpty()) {
      throw EndpointException.notFound(
          "'cacheManager' names none of " + running.stream().map(ObservedManager::name).toList());
    }
    return named;
  }

  /** The caches without protection that the request names. */
  List<CacheProtection> unprotected() {
    return protections.unprotected().stream()
        .filter(cache -> managerName == null || managerName.equals(cache.cacheManager()))
        .filter(cache -> cacheName == null || cacheName.equals(cache.cache()))
        .toList();
  }

  /** Whether the request names only caches that no running manager has. */
  boolean isOnlyOfUnprotected() {
    return running.stream()
            .filter(manager -> managerName == null || manager.name().equals(managerName))
            .noneMatch(manager -> cacheName == null || manager.find(cacheName).isPresent())
        && !unprotected().isEmpty();
  }

  CacheProtection protection() {
    return protections.of(cache());
  }

  /** The cache, unless it has no protection. */
  ObservedCache protectedCache() {
    CacheProtection protection = protection();
    if (protection.level() == ProtectionLevel.NONE) {
      throw notProtected(protection);
    }
    return cache();
  }

  /** Whether the cache stores its own values, which Stampede cannot see. */
  boolean isDelegated() {
    return protectedCache().isDelegated();
  }

  private static EndpointException notProtected(CacheProtection cache) {
    return EndpointException.badRequest(
        "The cache is not protected (%s), so nothing was done. Boot's 'caches' endpoint can clear it."
            .formatted(cache.reason()));
  }

  ObservedCache cache() {
    String name = required(cacheName, "cache");
    if (isOnlyOfUnprotected()) {
      throw notProtected(unprotected().get(0));
    }
    List<ObservedCache> found =
        managers().stream().flatMap(manager -> manager.find(name).stream()).toList();
    if (found.isEmpty()) {
      throw EndpointException.notFound(
          "'cache' names no cache on this node. One that no property or annotation names exists only after its first use.");
    }
    if (found.size() > 1) {
      throw EndpointException.badRequest(
          "Several managers have that cache. Set 'cacheManager' to one of "
              + found.stream().map(cache -> cache.manager().name()).toList());
    }
    return found.get(0);
  }

  /** Takes a key's whole text, or the shortened one that the endpoint shows for a long key. */
  Key key() {
    ObservedCache cache = cache();
    String text = required(keyText, "key");
    if (!cache.manager().isInPlace()) {
      return Key.parse(scope().cache(cache.name()), text);
    }
    return cache.managed().cache() instanceof EngineCache own
        ? own.keyOf(scope(), text)
        : new Key(cache.name(), text);
  }

  /** The start of the keys that are meant; empty for all. */
  String keyPrefix() {
    String start = Objects.requireNonNullElse(keyPrefixText, "");
    // Of a long key, Stampede's own layout keeps only the start.
    int longest = cache().manager().isInPlace() ? LONGEST_KEY_PREFIX : Key.KEPT_TEXT;
    if (start.length() > longest || !StandardCharsets.UTF_8.newEncoder().canEncode(start)) {
      throw EndpointException.badRequest(
          "'keyPrefix' must be well-formed text of at most %s characters.".formatted(longest));
    }
    return start;
  }

  /** The scope, if it tells the cache's keys from all others in Redis. */
  CallScope scopeWithKeyPrefix() {
    CallScope scope = scope();
    if (cache().manager().isInPlace() && redisPrefixOf(scope).isEmpty()) {
      throw EndpointException.badRequest(
          "The cache has no key prefix, so this would reach the whole database. Nothing was done.");
    }
    return scope;
  }

  /** Whose entries of the cache are meant. */
  CallScope scope() {
    ObservedCache cache = cache();
    Tenants tenants = tenantsOf(cache.manager());
    if (cache.manager().isInPlace()) {
      return scopeInPlace(cache);
    }
    if (prefix != null && !tenants.hasComputedPrefix(cache.name())) {
      throw EndpointException.badRequest(
          "'prefix' was given, but the cache has no computed key prefix.");
    }
    return tenants.scopeNamed(cache.name(), tenant, prefix);
  }

  /** A clear deletes all that starts with the prefix, so one that is named must be the cache's. */
  private CallScope scopeInPlace(ObservedCache cache) {
    if (prefix == null) {
      try {
        return cache.managed().cache().scope();
      } catch (RuntimeException needsATenant) {
        throw EndpointException.badRequest(
            "The cache cannot compute its key prefix for this request. Give it in full as 'prefix'.");
      }
    }
    if (!prefix.contains(cache.name()) || GLOB.matcher(prefix).find()) {
      throw EndpointException.badRequest(
          "'prefix' must be all that comes before the key in Redis, with the cache's name and no wildcard.");
    }
    return new CallScope(TenantScope.of("", prefix), "", List.of());
  }

  /** In place, a scope stands for the text that comes before each key in Redis. */
  private static String redisPrefixOf(CallScope scope) {
    return Objects.requireNonNullElse(TenantScope.tenantOf(scope.ofCaches()), "");
  }

  /** The managers that can hold the tag. */
  List<ObservedManager> managersWithTags() {
    List<ObservedManager> found =
        managers().stream().filter(manager -> canHoldTag(manager.runtime())).toList();
    if (found.isEmpty()) {
      throw EndpointException.badRequest(
          "No cache on this node has such tags, so nothing was done. In place, only a fully protected cache that has been used has tags, and they take no 'tenant'.");
    }
    return found;
  }

  /** In place, tags know no tenant. */
  private boolean canHoldTag(ManagerRuntime manager) {
    return !manager.isInPlace()
        || (tenant == null
            && manager.entries() instanceof InPlaceEntries
            && manager.refusal().isEmpty());
  }

  /** The tag under each name that it has in a manager. */
  List<String> tagsIn(ObservedManager manager) {
    return tenantsOf(manager.runtime()).scopeOfTagsNamed(tenant).tagsToEvict(List.of(tag()));
  }

  String withScopeNote(String message) {
    String note = scopeNote();
    return note == null ? message : message + " " + note;
  }

  /** Tells an operator who named no tenant or prefix that there may be entries under one. */
  @Nullable String scopeNote() {
    if (cacheName != null && cache().isDelegated()) {
      return null;
    }
    if (cacheName != null && prefix == null && cache().manager().isInPlace()) {
      return "This covers the Redis keys that start with '%s'. If tenants have other prefixes, name one as 'prefix'."
          .formatted(redisPrefixOf(scope()));
    }
    List<ManagerRuntime> managers =
        cacheName == null
            ? managers().stream().map(ObservedManager::runtime).toList()
            : List.of(cache().manager());
    List<String> unnamed = new ArrayList<>();
    if (tenant == null && managers.stream().anyMatch(manager -> tenantsOf(manager).hasResolver())) {
      unnamed.add("'tenant'");
    }
    if (prefix == null
        && cacheName != null
        && tenantsOf(cache().manager()).hasComputedPrefix(cacheName)) {
      unnamed.add("'prefix'");
    }
    return unnamed.isEmpty()
        ? null
        : "This leaves out tenants' entries. To reach one tenant's, add %s."
            .formatted(String.join(" and ", unnamed));
  }

  private Tenants tenantsOf(ManagerRuntime manager) {
    Tenants tenants = manager.support().tenants();
    if (tenant != null && !tenants.hasResolver()) {
      throw EndpointException.badRequest(
          "'tenant' was given, but the manager has no StampedeTenantResolver bean. For a computed key prefix, use 'prefix'.");
    }
    return tenants;
  }

  String tag() {
    String tag = required(tagText, "tag");
    if (tag.isEmpty()
        || tag.length() > StoredValue.MAX_TAG_LENGTH
        || !StandardCharsets.UTF_8.newEncoder().canEncode(tag)) {
      throw EndpointException.badRequest(
          "'tag' must be well-formed text of 1 to %s characters."
              .formatted(StoredValue.MAX_TAG_LENGTH));
    }
    return tag;
  }

  private static String required(@Nullable String value, String parameter) {
    if (value == null) {
      throw EndpointException.badRequest("'" + parameter + "' is missing.");
    }
    return value;
  }
}
