package io.github.stampede.internal.settings;

import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * One manager's settings. A cache's own rank above the defaults, and at each of those levels code
 * ranks above properties, and those above what was inherited from {@code RedisCacheManager}'s
 * beans. Boot's {@code spring.cache.redis.*} come last.
 */
public final class Settings {
  private final PropertySettings properties;
  private final CodeSettings code;
  private final CodeSettings inherited;
  private final Layer manager;
  private final Layer defaults;

  public Settings(PropertySettings properties, CodeSettings code, CodeSettings inherited) {
    this.inherited = inherited;
    this.properties = properties;
    this.code = code;
    BootSettings boot = properties.boot();
    this.manager =
        boot.overrides()
            .over(code.manager())
            .over(properties.layer(target -> target.scope() == Target.Scope.MANAGER))
            .over(inherited.manager())
            .over(boot.values());
    this.defaults =
        code.defaults()
            .over(properties.layer(target -> target.scope() == Target.Scope.DEFAULTS))
            .over(inherited.defaults())
            .over(boot.values());
  }

  /** The values of {@link ManagerSettings}. */
  public Layer manager() {
    return manager;
  }

  /** The values of {@link CacheSettings} for a cache that has none of its own. */
  public Layer defaults() {
    return defaults;
  }

  public CacheSettings cache(String name) {
    Layer own =
        code.caches()
            .getOrDefault(name, new Layer())
            .over(properties.layer(target -> target.appliesTo(name)))
            .over(inherited.caches().getOrDefault(name, new Layer()));
    return new CacheSettings(name, properties.boot().overrides().over(own).over(defaults));
  }

  /** The caches that exist from the start. A property does not give a name's true spelling. */
  public List<String> initialCaches() {
    return Stream.of(
            properties.boot().cacheNames(), code.caches().keySet(), inherited.caches().keySet())
        .flatMap(Collection::stream)
        .distinct()
        .toList();
  }

  /** Every global property, with its value and source. */
  public List<Effective> describe() {
    return ManagerSettings.PROPERTIES.stream()
        .map(
            setting ->
                new Effective(
                    setting.name(),
                    ValueType.print(manager.find(setting)),
                    manager.source(setting)))
        .toList();
  }

  /** Says which properties seem not to reach the cache that they were meant for. */
  public List<String> doubtsAbout(Collection<String> cacheNames) {
    Map<String, String> doubts = new LinkedHashMap<>();
    for (Assignment assignment : properties.assignments()) {
      Target target = assignment.target();
      if (target.scope() == Target.Scope.CACHE) {
        doubt(assignment, cacheNames).ifPresent(doubt -> doubts.putIfAbsent(target.cache(), doubt));
      }
    }
    return List.copyOf(doubts.values());
  }

  private static Optional<String> doubt(Assignment assignment, Collection<String> cacheNames) {
    Target target = assignment.target();
    List<String> reached = cacheNames.stream().filter(target::appliesTo).sorted().toList();
    if (reached.size() > 1) {
      return Optional.of(
          "%s applies to each of the caches %s, whose names differ only in case or punctuation. To mean one, write 'stampede.caches[%s]'."
              .formatted(assignment.property(), reached, reached.get(0)));
    }
    return cacheNames.stream()
        .filter(
            name ->
                reached.isEmpty()
                    && (Spelling.isSlip(target.cache(), name)
                        || target.cache().startsWith(name + ".")))
        .findFirst()
        .map(
            name ->
                "%s applies to no cache that is in use. If it is meant for '%s', correct its name."
                    .formatted(assignment.property(), name));
  }
}
