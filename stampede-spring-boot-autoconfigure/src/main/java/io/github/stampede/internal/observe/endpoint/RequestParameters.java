package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.observe.ObservedManager;
import io.github.stampede.internal.observe.meters.ObservedCache;
import io.github.stampede.internal.store.format.StoredRecord;
import java.nio.charset.StandardCharsets;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a request names. Each part is checked when it is asked for. */
record RequestParameters(
    List<ObservedManager> running,
    @Nullable String managerName,
    @Nullable String cacheName,
    @Nullable String keyText,
    @Nullable String tagText) {

  /** The manager that is named, or else all. */
  List<ObservedManager> managers() {
    if (managerName == null) {
      return running;
    }
    List<ObservedManager> named =
        running.stream().filter(manager -> manager.name().equals(managerName)).toList();
    if (named.isEmpty()) {
      throw BadRequestException.notFound(
          "'cacheManager' names none of " + running.stream().map(ObservedManager::name).toList());
    }
    return named;
  }

  ObservedCache cache() {
    String name = required(cacheName, "cache");
    List<ObservedCache> found =
        managers().stream().flatMap(manager -> manager.find(name).stream()).toList();
    if (found.isEmpty()) {
      throw BadRequestException.notFound(
          "'cache' names no cache on this node. One that no property or annotation names exists only after its first use.");
    }
    if (found.size() > 1) {
      throw BadRequestException.badRequest(
          "Several managers have that cache. Set 'cacheManager' to one of "
              + found.stream().map(cache -> cache.manager().name()).toList());
    }
    return found.get(0);
  }

  /** Takes a key's whole text, or the shortened one that the endpoint shows for a long key. */
  Key key() {
    return Key.parse(cache().name(), required(keyText, "key"));
  }

  String tag() {
    String tag = required(tagText, "tag");
    if (tag.isEmpty()
        || tag.length() > StoredRecord.MAX_TAG_LENGTH
        || !StandardCharsets.UTF_8.newEncoder().canEncode(tag)) {
      throw BadRequestException.badRequest(
          "'tag' must be well-formed text of 1 to %s characters."
              .formatted(StoredRecord.MAX_TAG_LENGTH));
    }
    return tag;
  }

  private static String required(@Nullable String value, String parameter) {
    if (value == null) {
      throw BadRequestException.badRequest("'" + parameter + "' is missing.");
    }
    return value;
  }
}
