package io.github.stampede.internal.config;

import io.github.stampede.internal.config.PropertySettings.Assignment;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.local.LocalMemory;
import java.time.Duration;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.convert.DurationStyle;
import org.springframework.util.unit.DataSize;

/**
 * One manager's settings. A cache's own rank above the defaults, and at each of those levels code
 * ranks above properties, and those above what was inherited from {@code RedisCacheManager}'s
 * beans. Boot's {@code spring.cache.redis.*} come last.
 */
public final class Settings {
  /** The source of a setting that a cache which is protected in place decides for itself. */
  public static final String IN_PLACE = "the application's cache";

  private static final Logger log = LoggerFactory.getLogger(Settings.class);
  private static final Pattern TTL_IN_NAME = Pattern.compile("#(\\d[^#]*)");

  private final List<String> onlyCaches;
  private final PropertySettings properties;
  private final CodeSettings code;
  private final CodeSettings inherited;
  private final Layer manager;
  private final Layer defaults;

  /** The settings of a manager that no builder made. */
  public Settings(PropertySettings properties) {
    this(properties, new CodeSettings(), new CodeSettings());
  }

  public Settings(PropertySettings properties, CodeSettings code, CodeSettings inherited) {
    this.inherited = inherited;
    this.properties = properties;
    this.code = code;
    BootSettings boot = properties.boot();
    Layer ofHeap = new Layer();
    ofHeap.put(
        ManagerSettings.MAX_LOCAL_BYTES,
        DataSize.ofBytes(LocalMemory.DEFAULT_LIMIT),
        Layer.DEFAULT);
    this.manager =
        boot.overrides()
            .over(code.manager())
            .over(properties.layer(name -> name.group().isEmpty()))
            .over(inherited.manager())
            .over(boot.values())
            .over(ofHeap);
    this.onlyCaches = manager.get(ManagerSettings.ONLY_CACHES);
    this.defaults =
        code.defaults()
            .over(properties.layer(name -> name.group().equals("defaults")))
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

  /** Whether the manager answers to that name. */
  public boolean hasCache(String name) {
    return onlyCaches.isEmpty() || onlyCaches.contains(name);
  }

  public CacheSettings cache(String name) {
    if (!hasCache(name)) {
      throw new InvalidSettingsException(
          "Cache '%s' is asked for, but the manager is limited to %s.".formatted(name, onlyCaches),
          "Add it to stampede.only-caches, or to onlyCaches(..) if the builder sets the limit.");
    }
    Layer computed = new Layer();
    code.byName().forEach(function -> function.accept(name, computed));
    Layer own =
        code.caches()
            .getOrDefault(name, new Layer())
            .over(properties.layer(target -> target.appliesTo(name)))
            .over(computed)
            .over(inherited.caches().getOrDefault(name, new Layer()));
    if (own.source(CacheSettings.TTL).equals(Layer.DEFAULT)) {
      readTtlFromName(name, own);
    }
    return new CacheSettings(name, properties.boot().overrides().over(own).over(defaults));
  }

  /**
   * The settings of a cache that is protected in place. Its TTL stays the application's unless the
   * cache's own property gives one.
   *
   * @param fixed ranks above all else
   */
  public CacheSettings inPlace(String name, Layer fixed) {
    Layer kept = new Layer();
    kept.put(CacheSettings.TTL, Duration.ZERO, IN_PLACE);
    Layer own = properties.layer(target -> target.appliesTo(name)).over(kept);
    CacheSettings.OWN_MANAGER_ONLY.forEach(rule -> rule.turnOffIn(own));
    Layer lowest = new Layer();
    lowest.put(CacheSettings.NULL_TTL, own.get(CacheSettings.TTL), IN_PLACE);
    return new CacheSettings(name, fixed.over(own).over(defaults).over(lowest));
  }

  /** Refuses now what {@link CacheSettings#copies} would refuse when a cache is first used. */
  public void checkCopies() {
    new CacheSettings("*", defaults).copies();
    properties.assignments().stream()
        .filter(
            assignment ->
                assignment.value().get(CacheSettings.COPIES) > 1
                    || defaults.get(CacheSettings.COPIES) > 1)
        .map(assignment -> assignment.name().cache())
        .filter(name -> !name.isEmpty() && hasCache(name))
        .distinct()
        .forEach(name -> cache(name).copies());
  }

  /**
   * A number without a unit is not guessed at: it means seconds to some and milliseconds to others.
   */
  private void readTtlFromName(String name, Layer own) {
    Matcher suffix = TTL_IN_NAME.matcher(name);
    String text = suffix.find() ? suffix.group(1) : "";
    boolean read =
        text.matches("(?i)0|\\d{1,12}(ms|s|m|h|d)")
            && own.offer(CacheSettings.TTL, DurationStyle.SIMPLE.parse(text), "cache name");
    if (!read && !text.isEmpty()) {
      log.warn(
          "Cache '{}' has the default TTL of {}, since '{}' is not a duration of at most {} with a unit, such as 2s or 10m. Write one, set 'stampede.caches[{}].ttl', or compute it with policyByName(..) in a StampedeCacheManagerCustomizer.",
          name,
          PropertyText.of(defaults.get(CacheSettings.TTL)),
          text,
          PropertyText.of(Policy.LONGEST),
          name);
    }
  }

  /** The caches that exist from the start. A property does not give a name's true spelling. */
  public List<String> initialCaches() {
    Stream<String> boots =
        Stream.concat(
            properties.boot().cacheNames().stream(), inherited.caches().keySet().stream());
    return Stream.of(boots.filter(this::hasCache).toList(), code.caches().keySet(), onlyCaches)
        .flatMap(Collection::stream)
        .distinct()
        .toList();
  }

  /** Every global property, with its value and source. */
  public List<Effective> describe() {
    return manager.describe(ManagerSettings.PROPERTIES);
  }

  /** Says which properties seem not to reach the cache that they were meant for. */
  public List<String> doubtsAbout(Collection<String> cacheNames) {
    Map<String, String> doubts = new LinkedHashMap<>();
    for (Assignment assignment : properties.assignments()) {
      SettingName target = assignment.name();
      if (!target.cache().isEmpty()) {
        doubt(assignment, cacheNames).ifPresent(doubt -> doubts.putIfAbsent(target.cache(), doubt));
      }
    }
    return List.copyOf(doubts.values());
  }

  private static Optional<String> doubt(Assignment assignment, Collection<String> cacheNames) {
    SettingName target = assignment.name();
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
                    && (Spelling.isTypo(target.cache(), name)
                        || target.cache().startsWith(name + ".")))
        .findFirst()
        .map(
            name ->
                "%s applies to no cache that is in use. If it is meant for '%s', correct its name."
                    .formatted(assignment.property(), name));
  }
}
