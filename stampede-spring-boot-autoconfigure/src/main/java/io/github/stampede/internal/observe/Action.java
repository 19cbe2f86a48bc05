package io.github.stampede.internal.observe;

import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A write operation of the endpoint, and the parameters that it takes. */
enum Action {
  EVICT("evict", Set.of("cache", "key")),
  EVICT_TAG("evict-tag", Set.of("tag")),
  CLEAR("clear", Set.of("cache")),
  WARM("warm", Set.of("cache")),
  SWITCH_OFF("switch-off", Set.of("cache")),
  SWITCH_ON("switch-on", Set.of("cache"));

  private final String label;

  @SuppressWarnings("ImmutableEnumChecker") // Set.of gives an immutable set.
  private final Set<String> parameters;

  Action(String label, Set<String> parameters) {
    this.label = label;
    this.parameters = parameters;
  }

  static Action named(@Nullable String label) {
    List<String> labels = Stream.of(values()).map(Action::label).toList();
    return Stream.of(values())
        .filter(action -> action.label.equals(label))
        .findFirst()
        .orElseThrow(() -> Refusal.badRequest("'action' must be one of " + labels));
  }

  String label() {
    return label;
  }

  /** Whoever sends a key with {@code clear} did not mean the whole cache. */
  void refuseExtras(Selection selection) {
    refuseExtra("cache", selection.cacheName());
    refuseExtra("key", selection.keyText());
    refuseExtra("tag", selection.tagText());
  }

  private void refuseExtra(String parameter, @Nullable String value) {
    if (value != null && !parameters.contains(parameter)) {
      throw Refusal.badRequest(
          "'%s' takes no '%s', so nothing was done.".formatted(label, parameter));
    }
  }
}
