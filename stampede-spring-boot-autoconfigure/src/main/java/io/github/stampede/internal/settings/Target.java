package io.github.stampede.internal.settings;

import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What a property sets.
 *
 * @param cache the cache's name as it was written, or empty in the other scopes
 */
record Target(Scope scope, String cache, Setting<?> setting) {
  private static final Pattern INDEX = Pattern.compile("\\[?\\d+\\]?");

  /** The level of a setting. */
  enum Scope {
    MANAGER,
    DEFAULTS,
    CACHE
  }

  /** The properties whose names hold no cache. */
  static Stream<String> fixedNames() {
    return Stream.concat(
        ManagerSettings.PROPERTIES.stream().map(setting -> "stampede." + setting.name()),
        CacheSettings.PROPERTIES.stream().map(setting -> "stampede.defaults." + setting.name()));
  }

  /** Reads the words of a name. Where they can be split in two ways, the longer setting wins. */
  static Optional<Target> of(List<String> words) {
    String group = Spelling.plain(words.get(0));
    if (group.equals("defaults")) {
      return named(CacheSettings.PROPERTIES, words.subList(1, words.size()))
          .map(setting -> new Target(Scope.DEFAULTS, "", setting));
    }
    if (!group.equals("caches")) {
      return named(ManagerSettings.PROPERTIES, words)
          .or(() -> listed(words))
          .map(setting -> new Target(Scope.MANAGER, "", setting));
    }
    for (int split = 2; split < words.size(); split++) {
      Optional<Setting<?>> setting =
          named(CacheSettings.PROPERTIES, words.subList(split, words.size()));
      if (setting.isPresent()) {
        return isCacheName(words.subList(1, split))
            ? Optional.of(
                new Target(Scope.CACHE, String.join(".", words.subList(1, split)), setting.get()))
            : Optional.empty();
      }
    }
    return Optional.empty();
  }

  /** Whether the cache was named in brackets, and so means that very spelling alone. */
  boolean isExact() {
    return cache.startsWith("[");
  }

  boolean appliesTo(String cacheName) {
    return scope == Scope.CACHE
        && (isExact()
            ? cache.equals("[" + cacheName + "]")
            : Spelling.plain(cache).equals(Spelling.plain(cacheName)));
  }

  /** Equal for all spellings of one property. */
  Target normalized() {
    return isExact() ? this : new Target(scope, Spelling.plain(cache), setting);
  }

  /** A name may hold dots, but {@code products.locl} is a slip and not a cache. */
  private static boolean isCacheName(List<String> words) {
    String last = words.get(words.size() - 1);
    return words.size() == 1
        || (words.stream().noneMatch(word -> word.startsWith("["))
            && (Spelling.plain(last).equals("locale") || !Spelling.isSlip(last, "local")));
  }

  private static Optional<Setting<?>> listed(List<String> words) {
    int last = words.size() - 1;
    return INDEX.matcher(words.get(last)).matches()
        ? named(ManagerSettings.LISTS, words.subList(0, last))
        : Optional.empty();
  }

  private static Optional<Setting<?>> named(List<Setting<?>> settings, List<String> words) {
    String name = Spelling.plain(String.join("", words));
    return settings.stream()
        .filter(setting -> Spelling.plain(setting.name()).equals(name))
        .findFirst();
  }
}
