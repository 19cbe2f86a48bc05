package io.github.stampede.internal.observe.endpoint;

import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A write operation of the endpoint, and the parameters that it takes. */
enum EndpointAction {
  EVICT("evict", Set.of("cache", "key", "tenant", "prefix")),
  EVICT_PREFIX("evict-prefix", Set.of("cache", "keyPrefix", "tenant", "prefix")),
  EVICT_TAG("evict-tag", Set.of("tag", "tenant")),
  CLEAR("clear", Set.of("cache", "tenant", "prefix")),
  WARM("warm", Set.of("cache")),
  SWITCH_OFF("switch-off", Set.of("cache")),
  SWITCH_ON("switch-on", Set.of("cache"));

  private final String label;

  @SuppressWarnings("ImmutableEnumChecker") // Set.of gives an immutable set.
  private final Set<String> parameters;

  EndpointAction(String label, Set<String> parameters) {
    this.label = label;
    this.parameters = parameters;
  }

  static EndpointAction named(@Nullable String label) {
    List<String> labels = Stream.of(values()).map(EndpointAction::label).toList();
    return Stream.of(values())
        .filter(action -> action.label.equals(label))
        .findFirst()
        .orElseThrow(() -> BadRequestException.badRequest("'action' must be one of " + labels));
  }

  String label() {
    return label;
  }

  /** Refuses a parameter that the action would ignore, such as a key with {@code clear}. */
  void refuseExtras(RequestParameters selection) {
    refuseExtra("cache", selection.cacheName());
    refuseExtra("key", selection.keyText());
    refuseExtra("keyPrefix", selection.keyPrefixText());
    refuseExtra("tag", selection.tagText());
    refuseExtra("tenant", selection.tenant());
    refuseExtra("prefix", selection.prefix());
  }

  private void refuseExtra(String parameter, @Nullable String value) {
    if (value != null && !parameters.contains(parameter)) {
      throw BadRequestException.badRequest(
          "'%s' takes no '%s', so nothing was done.".formatted(label, parameter));
    }
  }
}
