package io.github.stampede.internal.config;

import java.lang.reflect.Method;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.origin.Origin;
import org.springframework.boot.origin.OriginLookup;
import org.springframework.core.env.CompositePropertySource;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.util.ClassUtils;
import org.springframework.util.ObjectUtils;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.StringUtils;

/**
 * A {@code stampede.*} property as it was written. {@code SettingsTest} has each kind of source
 * that needs a case here.
 *
 * @param words the parts of the name after {@code stampede}; one in brackets keeps them
 */
record WrittenProperty(PropertySource<?> source, String name, List<String> words) {
  private static final Pattern DOTTED_WORD = Pattern.compile("\\[[^\\]]*\\]|[^.\\[]+");
  private static final Pattern VARIABLE_WORD = Pattern.compile("[^_]+");

  /** Boot reads a file as ISO-8859-1, so a byte order mark becomes part of its first name. */
  private static final String BYTE_ORDER_MARK = "^(\\x{EF}\\x{BB}\\x{BF}|\\x{FEFF})";

  /** Lists them all, those that take precedence first. */
  static Stream<WrittenProperty> allIn(PropertySource<?> source) {
    if (source instanceof CompositePropertySource composite) {
      return composite.getPropertySources().stream().flatMap(WrittenProperty::allIn);
    } else if (ConfigurationPropertySources.isAttachedConfigurationPropertySource(source)) {
      return Stream.empty();
    }
    Stream<String> names =
        source instanceof EnumerablePropertySource<?> listed
            ? Stream.of(listed.getPropertyNames())
            : SettingName.withoutCache().filter(source::containsProperty);
    return names.flatMap(name -> parse(source, name).stream());
  }

  /** The value as text, with its placeholders unresolved. */
  String text() {
    Object value = source.getProperty(name);
    if (value instanceof Object[] items) {
      return StringUtils.arrayToCommaDelimitedString(items);
    }
    return value instanceof Collection<?> items
        ? StringUtils.collectionToCommaDelimitedString(items)
        : ObjectUtils.isEmpty(value) ? "" : String.valueOf(value).strip();
  }

  boolean isVariable() {
    return source instanceof SystemEnvironmentPropertySource;
  }

  /** Its name and where it was written. */
  @Override
  public String toString() {
    Origin origin = isVariable() ? null : OriginLookup.getOrigin(source, name);
    return "'%s' (from %s)".formatted(name, origin == null ? source.getName() : origin);
  }

  private static Optional<WrittenProperty> parse(PropertySource<?> source, String name) {
    if (!name.toLowerCase(Locale.ROOT).contains("stampede")) {
      return Optional.empty();
    }
    boolean variable = source instanceof SystemEnvironmentPropertySource;
    String bare = name.replaceFirst(BYTE_ORDER_MARK, "");
    Pattern word = variable && !name.contains(".") ? VARIABLE_WORD : DOTTED_WORD;
    List<String> words = word.matcher(bare).results().map(found -> found.group()).toList();
    String root = Spelling.plain((variable ? prefixOf(source) : "") + "stampede");
    return IntStream.range(1, bare.startsWith("#") ? 0 : words.size())
        .filter(end -> Spelling.plain(String.join("", words.subList(0, end))).equals(root))
        .mapToObj(end -> new WrittenProperty(source, name, words.subList(end, words.size())))
        .findFirst();
  }

  /**
   * What {@code SpringApplication.setEnvironmentPrefix} set. The getter is public, but Boot 3 and 4
   * declare it in different interfaces.
   */
  private static String prefixOf(PropertySource<?> source) {
    Method getter = ClassUtils.getMethodIfAvailable(source.getClass(), "getPrefix");
    if (getter == null) {
      return "";
    }
    ReflectionUtils.makeAccessible(getter); // The source's class need not be public.
    return Objects.toString(ReflectionUtils.invokeMethod(getter, source), "");
  }
}
