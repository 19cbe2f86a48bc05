package io.github.stampede.internal.config;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;

/**
 * What a property sets. Boot's binder cannot work this out alone: it finds no cache in {@code
 * caches.app.users.ttl} or {@code CACHES_USER_PROFILES_TTL}, and drops letters outside ASCII.
 * {@code CacheNameTest} has such names.
 *
 * @param group empty for the manager, "defaults" or "caches"
 * @param cache the cache's name as it was written, or empty
 */
record SettingName(String group, String cache, Setting<?> setting) {
  static Stream<String> withoutCache() {
    return Stream.concat(
        ManagerSettings.PROPERTIES.stream().map(setting -> "stampede." + setting.name()),
        CacheSettings.PROPERTIES.stream().map(setting -> "stampede.defaults." + setting.name()));
  }

  /** Reads the words of a name. Where they can be split in two ways, the longer setting wins. */
  static Optional<SettingName> of(List<String> words) {
    String group = Spelling.plain(words.get(0));
    int end = words.size();
    if (group.equals("defaults")) {
      return named(CacheSettings.PROPERTIES, words.subList(1, end))
          .map(setting -> new SettingName(group, "", setting));
    } else if (!group.equals("caches")) {
      return (words.get(end - 1).matches("\\[?\\d+\\]?")
              ? named(ManagerSettings.LISTS, words.subList(0, end - 1))
              : named(ManagerSettings.PROPERTIES, words))
          .map(setting -> new SettingName("", "", setting));
    }
    for (int split = 2; split < end; split++) {
      List<String> cache = words.subList(1, split);
      Optional<Setting<?>> found = named(CacheSettings.PROPERTIES, words.subList(split, end));
      if (found.isPresent()) {
        return found
            .filter(setting -> isCacheName(cache))
            .map(setting -> new SettingName(group, String.join(".", cache), setting));
      }
    }
    return Optional.empty();
  }

  /** Whether the cache was named in brackets, and so means that very spelling alone. */
  boolean isExact() {
    return cache.startsWith("[");
  }

  /** The same for all spellings of one cache. */
  String cacheKey() {
    return isExact() ? cache : Spelling.plain(cache);
  }

  boolean appliesTo(String cacheName) {
    return !cache.isEmpty()
        && cacheKey().equals(isExact() ? "[" + cacheName + "]" : Spelling.plain(cacheName));
  }

  /** The name under which the binder finds it. Its key is never empty, and its brackets pair up. */
  ConfigurationPropertyName canonical() {
    String key = cacheKey().isEmpty() ? "-" : cacheKey().replaceAll("(?<=.)\\[", "%5B");
    String owner = cache.isEmpty() ? group : group + "[" + key + "]";
    return ConfigurationPropertyName.of("stampede").append(owner).append(setting.name());
  }

  /** A name may hold dots, but {@code products.locl} is a typo and not a cache. */
  private static boolean isCacheName(List<String> words) {
    String last = words.get(words.size() - 1);
    return words.size() == 1
        || (words.stream().noneMatch(word -> word.startsWith("["))
            && (Spelling.plain(last).equals("locale") || !Spelling.isTypo(last, "local")));
  }

  private static Optional<Setting<?>> named(List<Setting<?>> settings, List<String> words) {
    String name = Spelling.plain(String.join("", words));
    return settings.stream().filter(each -> Spelling.plain(each.name()).equals(name)).findFirst();
  }
}
