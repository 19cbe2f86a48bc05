package io.github.stampede.internal.settings;

import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.origin.Origin;
import org.springframework.boot.origin.OriginLookup;
import org.springframework.core.env.CompositePropertySource;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.StringUtils;

/**
 * A {@code stampede.*} property as it was written. Boot's binder is not used to find these, since
 * it takes {@code top_ten} and {@code topten} for one name and silently keeps one of the two.
 *
 * @param words the parts of the name after {@code stampede}; one in brackets keeps them
 */
record Property(PropertySource<?> source, String name, List<String> words) {
  static final String ROOT = "stampede";

  private static final Pattern DOTTED_WORD = Pattern.compile("\\[[^\\]]*\\]|[^.\\[]+");
  private static final Pattern VARIABLE_WORD = Pattern.compile("[^_]+");

  /** Some editors put one before the first name in a file, which Boot reads as ISO-8859-1. */
  private static final Pattern BYTE_ORDER_MARK =
      Pattern.compile("^(\\x{EF}\\x{BB}\\x{BF}|\\x{FEFF})");

  /** Lists them all, those that take precedence first. */
  static List<Property> allIn(ConfigurableEnvironment environment) {
    return environment.getPropertySources().stream()
        .filter(
            source -> !ConfigurationPropertySources.isAttachedConfigurationPropertySource(source))
        .flatMap(Property::allIn)
        .toList();
  }

  /** The value as text, with its placeholders unresolved. */
  String text() {
    Object value = source.getProperty(name);
    if (value instanceof Map<?, ?> map && map.isEmpty()) {
      return "";
    }
    if (value instanceof Collection<?> items) {
      return StringUtils.collectionToCommaDelimitedString(items);
    }
    return value instanceof Object[] items
        ? StringUtils.arrayToCommaDelimitedString(items)
        : Objects.toString(value, "").strip();
  }

  boolean isVariable() {
    return source instanceof SystemEnvironmentPropertySource;
  }

  /** Whether its source also holds names that were never meant for the application. */
  boolean isAmbient() {
    return isVariable()
        || source.getName().equals(StandardEnvironment.SYSTEM_PROPERTIES_PROPERTY_SOURCE_NAME);
  }

  /** Its name and where it was written. */
  @Override
  public String toString() {
    Origin origin = isVariable() ? null : OriginLookup.getOrigin(source, name);
    return "'%s' (from %s)".formatted(name, origin == null ? source.getName() : origin);
  }

  private static Stream<Property> allIn(PropertySource<?> source) {
    if (source instanceof CompositePropertySource composite) {
      return composite.getPropertySources().stream().flatMap(Property::allIn);
    }
    Stream<String> names =
        source instanceof EnumerablePropertySource<?> listed
            ? Arrays.stream(listed.getPropertyNames())
            : Target.fixedNames().filter(source::containsProperty);
    return names.flatMap(name -> parse(source, name).stream());
  }

  /** What {@code SpringApplication.setEnvironmentPrefix} set. Its interface differs in Boot 4. */
  private static String prefixOf(PropertySource<?> source) {
    Method getter =
        source instanceof SystemEnvironmentPropertySource
            ? ReflectionUtils.findMethod(source.getClass(), "getPrefix")
            : null;
    if (getter == null) {
      return "";
    }
    ReflectionUtils.makeAccessible(getter);
    return Objects.toString(ReflectionUtils.invokeMethod(getter, source), "");
  }

  private static Optional<Property> parse(PropertySource<?> source, String name) {
    if (!name.toLowerCase(Locale.ROOT).contains(ROOT)) {
      return Optional.empty();
    }
    Pattern word =
        source instanceof SystemEnvironmentPropertySource && !name.contains(".")
            ? VARIABLE_WORD
            : DOTTED_WORD;
    String bare = BYTE_ORDER_MARK.matcher(name).replaceFirst("");
    if (bare.startsWith("#")) {
      return Optional.empty(); // The mark hid a comment.
    }
    List<String> words = word.matcher(bare).results().map(found -> found.group()).toList();

    String root = Spelling.plain(prefixOf(source) + ROOT);
    return IntStream.range(1, words.size())
        .filter(end -> Spelling.plain(String.join("", words.subList(0, end))).equals(root))
        .mapToObj(end -> new Property(source, name, words.subList(end, words.size())))
        .findFirst();
  }
}
