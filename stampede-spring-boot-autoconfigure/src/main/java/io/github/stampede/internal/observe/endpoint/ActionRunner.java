package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.engine.write.WritePath;
import io.github.stampede.internal.engine.write.WriteResult;
import io.github.stampede.internal.memory.MemoryStore;
import io.github.stampede.internal.observe.ObservedManager;
import io.github.stampede.internal.observe.meters.ObservedCache;
import io.github.stampede.internal.tenant.CallScope;
import io.github.stampede.internal.warm.Warmers;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Carries out the endpoint's actions. Each returns what happened, or throws a {@link
 * EndpointException}.
 */
final class ActionRunner {
  private final Warmers warmers;
  private final Map<String, Action> actions = new LinkedHashMap<>();

  /** A write operation of the endpoint, and the parameters that it takes. */
  record Action(String name, Function<RequestParameters, String> run, Set<String> parameters) {
    /** Refuses a parameter that the action would ignore, such as a key with {@code clear}. */
    String perform(RequestParameters request) {
      refuseExtra("cache", request.cacheName());
      refuseExtra("key", request.keyText());
      refuseExtra("keyPrefix", request.keyPrefixText());
      refuseExtra("tag", request.tagText());
      refuseExtra("tenant", request.tenant());
      refuseExtra("prefix", request.prefix());
      return run.apply(request);
    }

    private void refuseExtra(String parameter, @Nullable String value) {
      if (value != null && !parameters.contains(parameter)) {
        throw EndpointException.badRequest(
            "'%s' takes no '%s', so nothing was done.".formatted(name, parameter));
      }
    }
  }

  ActionRunner(Warmers warmers) {
    this.warmers = warmers;
    define("evict", ActionRunner::evict, "cache", "key", "tenant", "prefix");
    define("evict-prefix", ActionRunner::evictPrefix, "cache", "keyPrefix", "tenant", "prefix");
    define("evict-tag", ActionRunner::evictTag, "tag", "tenant");
    define("clear", ActionRunner::clear, "cache", "tenant", "prefix");
    define("warm", request -> warm(request.protectedCache()), "cache");
    define("switch-off", request -> switchOff(request.protectedCache()), "cache");
    define("switch-on", request -> switchOn(request.protectedCache()), "cache");
  }

  private void define(String name, Function<RequestParameters, String> run, String... parameters) {
    actions.put(name, new Action(name, run, Set.of(parameters)));
  }

  Action named(@Nullable String name) {
    Action action = actions.get(name);
    if (action == null) {
      throw EndpointException.badRequest("'action' must be one of " + actions.keySet());
    }
    return action;
  }

  private static String evict(RequestParameters request) {
    if (request.isDelegated()) {
      return new DelegatedActions(request).evict(request.key().text());
    }
    ObservedCache cache = request.cache();
    Key key = request.key();
    WritePath writes = cache.engine().writes();
    List<WriteResult> results =
        acknowledged(
            Stream.concat(Stream.of(key), request.scope().otherKeys(key).stream())
                .map(name -> writes.evict(cache.cacheState(), name)));
    return request.withScopeNote(
        results.get(0).applied() ? "The key was evicted." : "The key had no entry.");
  }

  private static String evictPrefix(RequestParameters request) {
    String keyPrefix = request.keyPrefix();
    if (keyPrefix.isEmpty()) {
      throw EndpointException.badRequest(
          "'keyPrefix' is missing or empty. To evict every key, use the action 'clear'.");
    }
    if (request.isDelegated()) {
      return new DelegatedActions(request).evictPrefix(keyPrefix);
    }
    WritePath writes = request.cache().engine().writes();
    List<CompletableFuture<Boolean>> sweeps =
        scopedNames(request).map(name -> writes.evictPrefix(name, keyPrefix)).toList();
    try {
      boolean found =
          sweeps.stream().map(CompletableFuture::join).reduce(false, Boolean::logicalOr);
      return request.withScopeNote(outcomeOfPrefix(found));
    } catch (CompletionException unacknowledged) {
      throw EndpointException.unavailable(
          "Redis did not answer, or cannot SCAN all of its keys, so some of them may be left. This is not replayed: send it again, or use 'clear'.");
    }
  }

  static String outcomeOfPrefix(boolean found) {
    return found ? "The keys with that prefix were evicted." : "No key has that prefix.";
  }

  private static String evictTag(RequestParameters request) {
    // Every manager checks the request before any of them evicts.
    List<Supplier<CompletableFuture<WriteResult>>> evictions = new ArrayList<>();
    for (ObservedManager manager : request.managersWithTags()) {
      WritePath writes = manager.runtime().engine().writes();
      request.tagsIn(manager).forEach(tag -> evictions.add(() -> writes.evictTag(tag)));
    }
    acknowledged(evictions.stream().map(Supplier::get));
    return request.withScopeNote("The tag was evicted.");
  }

  private static String clear(RequestParameters request) {
    if (request.isDelegated()) {
      return new DelegatedActions(request).clear();
    }
    ObservedCache cache = request.cache();
    List<WriteResult> results =
        acknowledged(scopedNames(request).map(cache.engine().writes()::clear));
    boolean wasEmpty = cache.manager().isInPlace() && !results.get(0).applied();
    return request.withScopeNote(wasEmpty ? "No entry has that prefix." : "The cache was cleared.");
  }

  /** The cache's name in the request's scope, and then in the others that evictions must reach. */
  private static Stream<String> scopedNames(RequestParameters request) {
    String name = request.cache().name();
    CallScope scope = request.scopeWithKeyPrefix();
    return Stream.concat(Stream.of(scope.cache(name)), scope.otherCaches(name).stream());
  }

  private String warm(ObservedCache cache) {
    if (!warmers.warms(cache.cacheState())) {
      throw EndpointException.badRequest(
          "The cache has no warmer. Declare a StampedeWarmer bean for it.");
    }
    if (!cache.cacheState().isEnabled()) {
      throw EndpointException.badRequest(
          "The cache is off, so nothing would be stored. Turn it on first.");
    }
    if (cache.engine().isDegraded()) {
      throw EndpointException.unavailable("Redis is not answering, so warming was not started.");
    }
    return warmers.start(cache.name()) == Warmers.Start.STARTED
        ? "Warming has started on this node."
        : "Warming is under way on this node already.";
  }

  private static String switchOff(ObservedCache cache) {
    awaitSwitch(cache.engine().switches().switchOff(cache.name()));
    return "The cache is off on %s. Every read %snow calls the origin."
        .formatted(reachOf(cache), cache.isDelegated() ? "by an annotation " : "");
  }

  private static String switchOn(ObservedCache cache) {
    awaitSwitch(cache.engine().switches().switchOn(cache.name()));
    return cache.cacheState().policy().enabled()
        ? "The cache is on again on " + reachOf(cache) + "."
        : "The switch is on, but the setting 'enabled' keeps the cache off on this node.";
  }

  private static String reachOf(ObservedCache cache) {
    return cache.manager().isInPlace() && cache.manager().store() instanceof MemoryStore
        ? "this node only"
        : "all nodes";
  }

  /**
   * Sends all before it waits for any, so that one Redis that is down does not hold up the others.
   */
  private static List<WriteResult> acknowledged(Stream<CompletableFuture<WriteResult>> evictions) {
    List<WriteResult> results = evictions.toList().stream().map(CompletableFuture::join).toList();
    if (results.stream().anyMatch(result -> result.storeFailure() != null)) {
      throw EndpointException.unavailable(
          "Redis did not acknowledge the eviction. It holds on this node, which will replay it when Redis answers.");
    }
    return results;
  }

  private static void awaitSwitch(CompletableFuture<Void> change) {
    try {
      change.join();
    } catch (CompletionException unacknowledged) {
      throw EndpointException.unavailable(
          "Redis did not acknowledge the switch, so it may or may not have moved. Send this again when Redis answers.");
    }
  }
}
