package io.github.stampede.internal.settings;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.PropertySource;

/** Checks every {@code stampede.*} property, and reports all that are wrong at once. */
final class PropertyReader {
  private static final Logger log = LoggerFactory.getLogger(PropertyReader.class);
  private static final Pattern BARE_NUMBER = Pattern.compile("\\+?\\d+");

  private final ConfigurableEnvironment environment;
  private final List<InvalidSettingsException> problems = new ArrayList<>();
  private final Map<Target, List<Property>> winners = new LinkedHashMap<>();
  private final Map<List<String>, Written> cacheSpellings = new HashMap<>();

  private final Set<String> ignoredVariables = new TreeSet<>();

  private record Written(Property property, Target target) {}

  private PropertyReader(ConfigurableEnvironment environment) {
    this.environment = environment;
  }

  /** Returns those that no other overrides, the ones that take precedence first. */
  static List<Assignment> read(ConfigurableEnvironment environment) {
    return new PropertyReader(environment).readAll();
  }

  private List<Assignment> readAll() {
    for (Property property : Property.allIn(environment)) {
      Target.of(property.words())
          .ifPresentOrElse(target -> note(property, target), () -> noteUnknown(property));
    }
    if (!ignoredVariables.isEmpty()) {
      log.warn(
          "These environment variables set no Stampede property, and are ignored: {}. If one was meant to, correct its name.",
          String.join(", ", ignoredVariables));
    }
    List<Assignment> assignments = new ArrayList<>();
    for (List<Property> parts : winners.values()) {
      Target target = Target.of(parts.get(0).words()).orElseThrow();
      assignments.add(new Assignment(parts.get(0), target, convert(parts, target.setting())));
    }
    // Within a source, a name in brackets ranks above one that only resembles it.
    List<PropertySource<?>> sources =
        assignments.stream()
            .<PropertySource<?>>map(found -> found.property().source())
            .distinct()
            .toList();
    assignments.sort(
        Comparator.<Assignment>comparingInt(found -> sources.indexOf(found.property().source()))
            .thenComparing(found -> !found.target().isExact()));
    if (!problems.isEmpty()) {
      throw new InvalidSettingsException(
          joined(InvalidSettingsException::description), joined(InvalidSettingsException::remedy));
    }
    return assignments;
  }

  private void note(Property property, Target target) {
    List<Property> parts = winners.computeIfAbsent(target.normalized(), key -> new ArrayList<>());
    boolean distinct = isDistinct(property, target);
    if (parts.isEmpty()) {
      parts.add(property);
    } else if (parts.get(0).source().equals(property.source())) {
      if (ManagerSettings.LISTS.contains(target.setting())) {
        parts.add(property);
      } else if (distinct && !parts.get(0).text().equals(property.text())) {
        problems.add(
            new InvalidSettingsException(
                "%s and %s give one setting two values.".formatted(parts.get(0), property),
                "Remove '%s' or '%s'.".formatted(parts.get(0).name(), property.name())));
      }
    }
  }

  /** Two spellings in one file may mean one cache or two, and only their author knows which. */
  private boolean isDistinct(Property property, Target target) {
    if (target.scope() != Target.Scope.CACHE || target.isExact() || property.isVariable()) {
      return true;
    }
    Written first =
        cacheSpellings.computeIfAbsent(
            List.of(property.source().getName(), target.normalized().cache()),
            key -> new Written(property, target));
    String other = first.target().cache();
    if (other.equals(target.cache())) {
      return true;
    }
    problems.add(
        new InvalidSettingsException(
            "%s and %s name caches that differ only in case or punctuation."
                .formatted(first.property(), property),
            "If they are one cache, spell it one way. If they are two, write 'stampede.caches[%s]' and 'stampede.caches[%s]'."
                .formatted(other, target.cache())));
    return false;
  }

  private void noteUnknown(Property property) {
    UnknownProperty unknown = new UnknownProperty(property);
    if (unknown.isMistake()) {
      problems.add(unknown.problem());
    } else if (property.isVariable()) {
      ignoredVariables.add(property.name());
    } else if (!property.text().isEmpty()) {
      log.warn("{}", unknown.problem().getMessage());
    }
  }

  private <T> Layer convert(List<Property> parts, Setting<T> setting) {
    Property property = parts.get(0);
    String written = parts.stream().map(Property::text).collect(Collectors.joining(","));
    Layer layer = new Layer();
    String text;
    try {
      text = environment.resolveRequiredPlaceholders(written).strip();
    } catch (IllegalArgumentException e) {
      problems.add(
          new InvalidSettingsException(
              "The value of %s cannot be resolved: %s".formatted(property, e.getMessage()),
              "Define what '%s' refers to, or give the placeholder a default."
                  .formatted(property.name())));
      return layer;
    }
    if (text.isEmpty()) {
      return layer; // As in Boot, an empty value unsets.
    }
    Optional<T> value = setting.type().read(text);
    if (value.isEmpty()) {
      problems.add(
          new InvalidSettingsException(
              "The value '%s' of %s is not valid.".formatted(text, property),
              "Set '%s' to %s.".formatted(property.name(), setting.type().expected())));
      return layer;
    }
    if (value.get() instanceof Duration duration
        && !duration.isZero()
        && BARE_NUMBER.matcher(text).matches()) {
      log.warn(
          "{} has no unit, so it means {} milliseconds. Write {}ms or {}s.",
          property,
          text,
          text,
          text);
    }
    layer.put(setting, value.get(), property.name());
    return layer;
  }

  private String joined(Function<InvalidSettingsException, String> part) {
    return problems.stream()
        .map(part)
        .distinct()
        .collect(Collectors.joining(System.lineSeparator()));
  }
}
