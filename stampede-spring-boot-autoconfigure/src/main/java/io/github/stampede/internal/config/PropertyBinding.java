package io.github.stampede.internal.config;

import io.github.stampede.internal.config.PropertySettings.Assignment;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.context.properties.bind.BindContext;
import org.springframework.boot.context.properties.bind.BindHandler;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.handler.NoUnboundElementsBindHandler;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;
import org.springframework.boot.convert.ApplicationConversionService;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;
import org.springframework.util.unit.DataSize;

/**
 * Binds {@link StampedeProperties}, notes where each value came from, and reports every mistake.
 * With Boot's binder alone, {@code BadPropertyTest} and {@code CacheNameTest} fail.
 */
final class PropertyBinding extends NoUnboundElementsBindHandler {
  private static final Logger log = LoggerFactory.getLogger(PropertyBinding.class);

  /** What Kubernetes and Docker define for a service whose name begins like ours. */
  private static final String SERVICE_LINK = ".*_(SERVICE_HOST|SERVICE_PORT(_.*)?|PORT(_\\d+_.*)?)";

  private static final String JDBC_MODULE = "io.github.stampede.jdbc.StampedeChanges";

  private final ConfigurableEnvironment environment;
  private final Map<ConfigurationPropertyName, Assignment> winners = new LinkedHashMap<>();
  private final Map<ConfigurationPropertyName, String> texts = new LinkedHashMap<>();
  private final Map<List<String>, Assignment> cacheSpellings = new HashMap<>();
  private final Set<String> ignored = new TreeSet<>();
  private final Set<String> problems = new LinkedHashSet<>();
  private final Set<String> remedies = new LinkedHashSet<>();

  PropertyBinding(ConfigurableEnvironment environment) {
    super(BindHandler.DEFAULT);
    this.environment = environment;
  }

  PropertySettings bind() {
    List<WrittenProperty> written =
        environment.getPropertySources().stream().flatMap(WrittenProperty::allIn).toList();
    for (WrittenProperty property : written) {
      SettingName.of(property.words())
          .ifPresentOrElse(
              name -> add(new Assignment(property, name, new Layer())), () -> addUnknown(property));
    }
    if (!ignored.isEmpty()) {
      log.warn(
          "These set no Stampede property, and are ignored: {}. If one was meant to, correct its name.",
          ignored);
    }
    texts.replaceAll(this::resolve);
    texts.values().removeIf(String::isEmpty); // As in Boot, an empty value unsets.
    ApplicationConversionService conversions = new ApplicationConversionService();
    conversions.addConverter(
        String.class, DataSize.class, text -> DataSize.parse(text.toUpperCase(Locale.ROOT)));

    StampedeProperties bound =
        new Binder(List.of(withInheritedValues()), null, conversions)
            .bindOrCreate("stampede", Bindable.of(StampedeProperties.class), this);
    if (problems.isEmpty()) {
      checkInPlace(bound);
    }
    if (!problems.isEmpty()) {
      throw new InvalidSettingsException(
          String.join(System.lineSeparator(), problems),
          String.join(System.lineSeparator(), remedies));
    }
    // Within a source, a name in brackets ranks above one that only resembles it.
    List<?> sources = written.stream().map(WrittenProperty::source).distinct().toList();
    Comparator<Assignment> bySource =
        Comparator.comparingInt(each -> sources.indexOf(each.property().source()));
    return new PropertySettings(
        bound,
        winners.values().stream()
            .sorted(bySource.thenComparing(each -> !each.name().isExact()))
            .toList(),
        BootSettings.read(environment));
  }

  @Override
  public Object onSuccess(
      ConfigurationPropertyName name, Bindable<?> type, BindContext context, Object value) {
    Assignment given = winners.get(name);
    if (given != null && texts.containsKey(name)) {
      if (!given.value().offer(given.name().setting(), value, given.property().name())) {
        refuseValue(name, given);
      } else if ((value instanceof Duration || value instanceof DataSize)
          && texts.get(name).matches("\\+?0*[1-9]\\d*")) {
        log.warn(
            value instanceof Duration
                ? "{} has no unit, so it means {} milliseconds. Add ms or s."
                : "{} has no unit, so it means {} bytes. Add KB or MB.",
            given.property(),
            texts.get(name));
      }
    }
    return super.onSuccess(name, type, context, value);
  }

  @Override
  public @Nullable Object onFailure(
      ConfigurationPropertyName name, Bindable<?> type, BindContext context, Exception error)
      throws Exception {
    if (winners.containsKey(name)) {
      refuseValue(name, winners.get(name));
    }
    return problems.isEmpty() ? super.onFailure(name, type, context, error) : null;
  }

  private void checkInPlace(StampedeProperties bound) {
    StampedeProperties.InPlace inPlace = bound.inPlace();
    if (bound.layout() == ManagerSettings.Layout.SPRING && !inPlace.enabled()) {
      problems.add(
          "'stampede.layout=spring' protects Boot's cache manager in place, but 'stampede.in-place.enabled' is false.");
      remedies.add("Remove one of them. To leave caching to Boot, set 'stampede.enabled=false'.");
    }
    for (String manager : inPlace.shared()) {
      if (inPlace.exclude().contains(manager)) {
        problems.add(
            "'%s' is in both 'stampede.in-place.shared' and 'stampede.in-place.exclude'."
                .formatted(manager));
        remedies.add("Remove '%s' from one of them.".formatted(manager));
      }
    }
  }

  private void add(Assignment next) {
    ConfigurationPropertyName name = next.name().canonical();
    WrittenProperty property = next.property();
    boolean spelledOneWay = checkSpelling(next);
    Assignment first = winners.putIfAbsent(name, next);
    if (first == null) {
      texts.put(name, property.text());
    }
    if (first == null || !first.property().source().equals(property.source())) {
      return;
    }
    if (ManagerSettings.LISTS.contains(next.name().setting())) {
      texts.merge(name, property.text(), (items, item) -> items + "," + item);
    } else if (spelledOneWay && !first.property().text().equals(property.text())) {
      problems.add("%s and %s give one setting two values.".formatted(first.property(), property));
      remedies.add("Remove '%s' or '%s'.".formatted(first.property().name(), property.name()));
    }
  }

  /** Two spellings in one file may mean one cache or two, and only their author knows which. */
  private boolean checkSpelling(Assignment next) {
    String cache = next.name().cache();
    if (cache.isEmpty()) {
      return true;
    }
    Assignment first =
        cacheSpellings.computeIfAbsent(
            List.of(next.property().source().getName(), next.name().cacheKey()), key -> next);
    if (next.property().isVariable() || first.name().cache().equals(cache)) {
      return true;
    }
    problems.add(
        "%s and %s name caches that differ only in case or punctuation."
            .formatted(first.property(), next.property()));
    remedies.add(
        "If they are one cache, spell it one way. If they are two, write 'stampede.caches[%s]' and 'stampede.caches[%s]'."
            .formatted(first.name().cache(), cache));
    return false;
  }

  /** Variables and system properties also hold names that were never meant for the application. */
  private void addUnknown(WrittenProperty property) {
    if (property.text().isEmpty() && !property.isVariable()) {
      return; // A YAML heading with nothing under it.
    }
    List<String> words = property.words();
    if (Spelling.plain(words.get(0)).equals("jdbc") && ClassUtils.isPresent(JDBC_MODULE, null)) {
      return; // That module binds and checks its own.
    }
    Optional<String> nearest = Spelling.nearestProperty(words);
    boolean ambient =
        property.isVariable()
            || property
                .source()
                .getName()
                .equals(StandardEnvironment.SYSTEM_PROPERTIES_PROPERTY_SOURCE_NAME);
    boolean meant =
        (words.size() > 1
                && nearest
                    .filter(name -> Spelling.isTypo(String.join("", words), name))
                    .isPresent())
            || Spelling.isTypo(words.get(0), "defaults")
            || (Spelling.isTypo(words.get(0), "caches") && words.size() > 2);
    if (ambient && (!meant || property.text().isEmpty() || property.name().matches(SERVICE_LINK))) {
      ignored.add(property.name());
      return;
    }
    problems.add("There is no property %s.".formatted(property));
    remedies.add(
        "Remove '%s', or correct it: %s."
            .formatted(
                property.name(),
                nearest
                    .map(name -> "the nearest property is 'stampede." + name + "'")
                    .orElse("the property reference lists them all")));
  }

  private String resolve(ConfigurationPropertyName name, String text) {
    Assignment given = Objects.requireNonNull(winners.get(name));
    try {
      String resolved = environment.resolveRequiredPlaceholders(text).strip();
      return ManagerSettings.LISTS.contains(given.name().setting())
          ? String.join(",", StringUtils.tokenizeToStringArray(resolved, ","))
          : resolved;
    } catch (IllegalArgumentException e) {
      WrittenProperty property = given.property();
      problems.add("The value of %s cannot be resolved: %s".formatted(property, e.getMessage()));
      remedies.add(
          "Define what '%s' refers to, or give the placeholder a default."
              .formatted(property.name()));
      return "";
    }
  }

  /** So that {@code /actuator/configprops} shows for a cache what it takes from the defaults. */
  private MapConfigurationPropertySource withInheritedValues() {
    Map<ConfigurationPropertyName, String> all = new LinkedHashMap<>(texts);
    for (Assignment own : cacheSpellings.values()) {
      for (Setting<?> setting : CacheSettings.PROPERTIES) {
        all.computeIfAbsent(
            new SettingName("caches", own.name().cache(), setting).canonical(),
            name -> texts.get(new SettingName("defaults", "", setting).canonical()));
      }
    }
    return new MapConfigurationPropertySource(all);
  }

  private void refuseValue(ConfigurationPropertyName name, Assignment given) {
    problems.add("The value '%s' of %s is not valid.".formatted(texts.get(name), given.property()));
    remedies.add(
        "Set '%s' to %s."
            .formatted(given.property().name(), given.name().setting().rule().expected()));
  }
}
