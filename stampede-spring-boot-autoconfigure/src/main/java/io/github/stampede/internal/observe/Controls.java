package io.github.stampede.internal.observe;

import io.github.stampede.internal.engine.Written;
import io.github.stampede.internal.warm.Warmers;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/** Carries out the endpoint's actions. Each returns what happened, or throws a {@link Refusal}. */
final class Controls {
  private final Warmers warmers;

  Controls(Warmers warmers) {
    this.warmers = warmers;
  }

  String perform(Action action, Selection selection) {
    return switch (action) {
      case EVICT -> evict(selection);
      case EVICT_TAG -> evictTag(selection);
      case CLEAR -> clear(selection.cache());
      case WARM -> warm(selection.cache());
      case SWITCH_OFF -> switchOff(selection.cache());
      case SWITCH_ON -> switchOn(selection.cache());
    };
  }

  private static String evict(Selection selection) {
    ObservedCache cache = selection.cache();
    Written written = cache.engine().writes().evict(cache.region(), selection.key()).join();
    requireAcknowledged(written);
    return written.applied() ? "The key was evicted." : "The key had no entry.";
  }

  private static String evictTag(Selection selection) {
    String tag = selection.tag();
    // All are sent before any is judged: one Redis that is down must not keep it from the others.
    List<CompletableFuture<Written>> evictions =
        selection.managers().stream()
            .map(manager -> manager.assembly().engine().writes().evictTag(tag))
            .toList();
    evictions.stream().map(CompletableFuture::join).toList().forEach(Controls::requireAcknowledged);
    return "The tag was evicted.";
  }

  private static String clear(ObservedCache cache) {
    requireAcknowledged(cache.engine().writes().clear(cache.region().name()).join());
    return "The cache was cleared.";
  }

  private String warm(ObservedCache cache) {
    if (!warmers.warms(cache.region())) {
      throw Refusal.badRequest("The cache has no warmer. Declare a StampedeWarmer bean for it.");
    }
    if (!cache.region().isEnabled()) {
      throw Refusal.badRequest("The cache is off, so nothing would be stored. Turn it on first.");
    }
    if (cache.engine().isDegraded()) {
      throw Refusal.unavailable("Redis is not answering, so warming was not started.");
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
    return cache.region().policy().enabled()
        ? "The cache is on again on all nodes."
        : "The switch is on, but the setting 'enabled' keeps the cache off on this node.";
  }

  private static void requireAcknowledged(Written written) {
    if (written.storeFailure() != null) {
      throw Refusal.unavailable(
          "Redis did not acknowledge the eviction. It holds on this node, which will replay it when Redis answers.");
    }
  }

  private static void awaitSwitch(CompletableFuture<Void> change) {
    try {
      change.join();
    } catch (CompletionException unacknowledged) {
      throw Refusal.unavailable(
          "Redis did not acknowledge the switch, so it may or may not have moved. Send this again when Redis answers.");
    }
  }
}
