package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.engine.write.WritePath;
import io.github.stampede.internal.engine.write.WriteResult;
import io.github.stampede.internal.memory.MemoryStore;
import io.github.stampede.internal.observe.ObservedManager;
import io.github.stampede.internal.observe.meters.ObservedCache;
import io.github.stampede.internal.spring.cache.EngineCache;
import io.github.stampede.internal.tenant.CallScope;
import io.github.stampede.internal.warm.Warmers;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Carries out the endpoint's actions. Each returns what happened, or throws a {@link
 * BadRequestException}.
 */
final class ActionRunner {
  private final Warmers warmers;

  ActionRunner(Warmers warmers) {
    this.warmers = warmers;
  }

  String perform(EndpointAction action, RequestParameters selection) {
    return switch (action) {
      case EVICT -> evict(selection);
      case EVICT_PREFIX -> evictPrefix(selection);
      case EVICT_TAG -> evictTag(selection);
      case CLEAR -> clear(selection);
      case WARM -> warm(selection.protectedCache());
      case SWITCH_OFF -> switchOff(selection.protectedCache());
      case SWITCH_ON -> switchOn(selection.protectedCache());
    };
  }

  private static String evict(RequestParameters selection) {
    if (selection.isDelegated()) {
      return new DelegatedActions(selection).evict(selection.key().text());
    }
    ObservedCache cache = selection.cache();
    Key key = selection.key();
    WritePath writes = cache.engine().writes();
    List<WriteResult> results =
        acknowledged(
            Stream.concat(Stream.of(key), selection.scope().otherKeys(key).stream())
                .map(name -> writes.evict(cache.cacheState(), name)));
    return withScopeNote(
        results.get(0).applied() ? "The key was evicted." : "The key had no entry.", selection);
  }

  private static String evictPrefix(RequestParameters selection) {
    String keyPrefix = selection.keyPrefix();
    if (keyPrefix.isEmpty()) {
      throw BadRequestException.badRequest(
          "'keyPrefix' is missing or empty. To evict every key, use the action 'clear'.");
    }
    if (selection.isDelegated()) {
      return new DelegatedActions(selection).evictPrefix(keyPrefix);
    }
    ObservedCache cache = selection.cache();
    CallScope scope = selection.scopeWithKeyPrefix();
    List<CompletableFuture<Boolean>> sweeps =
        Stream.concat(
                Stream.of(scope.cache(cache.name())), scope.otherCaches(cache.name()).stream())
            .map(name -> cache.engine().writes().evictPrefix(name, keyPrefix))
            .toList();
    try {
      boolean found =
          sweeps.stream().map(CompletableFuture::join).reduce(false, Boolean::logicalOr);
      return withScopeNote(outcomeOfPrefix(found), selection);
    } catch (CompletionException unacknowledged) {
      throw BadRequestException.unavailable(
          "Redis did not answer, or cannot SCAN all of its keys, so some of them may be left. This is not replayed: send it again, or use 'clear'.");
    }
  }

  static String outcomeOfPrefix(boolean found) {
    return found ? "The keys with that prefix were evicted." : "No key has that prefix.";
  }

  private static String evictTag(RequestParameters selection) {
    // Every manager checks the request before any of them evicts.
    Map<ObservedManager, List<String>> tags =
        selection.managersWithTags().stream()
            .collect(Collectors.toMap(manager -> manager, selection::tagsIn));
    acknowledged(
        tags.entrySet().stream()
            .flatMap(
                each ->
                    each.getValue().stream()
                        .map(each.getKey().runtime().engine().writes()::evictTag)));
    return withScopeNote("The tag was evicted.", selection);
  }

  private static String clear(RequestParameters selection) {
    if (selection.isDelegated()) {
      return new DelegatedActions(selection).clear();
    }
    ObservedCache cache = selection.cache();
    CallScope scope = selection.scopeWithKeyPrefix();
    boolean inPlace = cache.manager().isInPlace();
    List<WriteResult> results =
        acknowledged(
            Stream.concat(
                    Stream.of(scope.cache(cache.name())), scope.otherCaches(cache.name()).stream())
                .map(cache.engine().writes()::clear));
    return withScopeNote(
        inPlace && !results.get(0).applied()
            ? "No entry has that prefix."
            : "The cache was cleared.",
        selection);
  }

  private static String withScopeNote(String outcome, RequestParameters selection) {
    return outcome + selection.scopeNote().map(note -> " " + note).orElse("");
  }

  private String warm(ObservedCache cache) {
    if (!warmers.warms(cache.cacheState())) {
      throw BadRequestException.badRequest(
          "The cache has no warmer. Declare a StampedeWarmer bean for it.");
    }
    if (!cache.cacheState().isEnabled()) {
      throw BadRequestException.badRequest(
          "The cache is off, so nothing would be stored. Turn it on first.");
    }
    if (cache.engine().isDegraded()) {
      throw BadRequestException.unavailable("Redis is not answering, so warming was not started.");
    }
    return warmers.start(cache.name()) == Warmers.Start.STARTED
        ? "Warming has started on this node."
        : "Warming is under way on this node already.";
  }

  private static String switchOff(ObservedCache cache) {
    awaitSwitch(cache.engine().switches().switchOff(cache.name()));
    return "The cache is off on %s. Every read %snow calls the origin."
        .formatted(
            reachOf(cache),
            cache.managed().cache() instanceof EngineCache ? "" : "by an annotation ");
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
      throw BadRequestException.unavailable(
          "Redis did not acknowledge the eviction. It holds on this node, which will replay it when Redis answers.");
    }
    return results;
  }

  private static void awaitSwitch(CompletableFuture<Void> change) {
    try {
      change.join();
    } catch (CompletionException unacknowledged) {
      throw BadRequestException.unavailable(
          "Redis did not acknowledge the switch, so it may or may not have moved. Send this again when Redis answers.");
    }
  }
}
