package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.engine.write.WriteResult;
import io.github.stampede.internal.observe.meters.ObservedCache;
import io.github.stampede.internal.warm.Warmers;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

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
      case EVICT_TAG -> evictTag(selection);
      case CLEAR -> clear(selection.cache());
      case WARM -> warm(selection.cache());
      case SWITCH_OFF -> switchOff(selection.cache());
      case SWITCH_ON -> switchOn(selection.cache());
    };
  }

  private static String evict(RequestParameters selection) {
    ObservedCache cache = selection.cache();
    WriteResult written = cache.engine().writes().evict(cache.cacheState(), selection.key()).join();
    requireAcknowledged(written);
    return written.applied() ? "The key was evicted." : "The key had no entry.";
  }

  private static String evictTag(RequestParameters selection) {
    String tag = selection.tag();
    // All are sent before any is judged: one Redis that is down must not keep it from the others.
    List<CompletableFuture<WriteResult>> evictions =
        selection.managers().stream()
            .map(manager -> manager.assembly().engine().writes().evictTag(tag))
            .toList();
    evictions.stream()
        .map(CompletableFuture::join)
        .toList()
        .forEach(ActionRunner::requireAcknowledged);
    return "The tag was evicted.";
  }

  private static String clear(ObservedCache cache) {
    requireAcknowledged(cache.engine().writes().clear(cache.cacheState().name()).join());
    return "The cache was cleared.";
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
    return "The cache is off on all nodes. Every read now calls the origin.";
  }

  private static String switchOn(ObservedCache cache) {
    awaitSwitch(cache.engine().switches().switchOn(cache.name()));
    return cache.cacheState().policy().enabled()
        ? "The cache is on again on all nodes."
        : "The switch is on, but the setting 'enabled' keeps the cache off on this node.";
  }

  private static void requireAcknowledged(WriteResult written) {
    if (written.storeFailure() != null) {
      throw BadRequestException.unavailable(
          "Redis did not acknowledge the eviction. It holds on this node, which will replay it when Redis answers.");
    }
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
