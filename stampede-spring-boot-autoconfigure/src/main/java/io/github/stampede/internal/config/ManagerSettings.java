package io.github.stampede.internal.config;

import static io.github.stampede.internal.config.ValueRule.any;

import io.github.stampede.internal.codec.Compression;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.springframework.util.unit.DataSize;

/** The settings that a manager has beside those of its caches. */
public final class ManagerSettings {
  /** Each setting adds itself as it is declared. */
  static final List<Setting<?>> PROPERTIES = new ArrayList<>();

  private static final Pattern PACKAGE =
      Pattern.compile(
          "\\p{javaJavaIdentifierStart}[\\p{javaJavaIdentifierPart}.]*(?<!\\.)(\\.\\*)?");

  private static final ValueRule<List<String>> BEAN_NAMES =
      new ValueRule<>(
          "bean names of cache managers, separated by commas and without quotes",
          names -> names.stream().noneMatch(name -> name.matches("true|false|.*[\\s;'\"].*")));

  /** Where entries are kept. */
  public enum StoreType {
    REDIS,
    MEMORY
  }

  /** Whose keys and bytes are in Redis. */
  public enum Layout {
    STAMPEDE,
    SPRING
  }

  /** What happens to a value's {@code transient} fields. */
  public enum TransientFields {
    STORE,
    DROP
  }

  public static final Setting<Boolean> ENABLED = property("enabled", ValueRule.FLAG);
  public static final Setting<Boolean> STRICT = property("strict", ValueRule.FLAG);
  public static final Setting<TransientFields> TRANSIENT_FIELDS =
      property("transient-fields", any("store or drop"));
  public static final Setting<StoreType> STORE = property("store", any("redis or memory"));
  public static final Setting<Layout> LAYOUT = property("layout", any("stampede or spring"));
  public static final Setting<Boolean> IN_PLACE_ENABLED =
      property("in-place.enabled", ValueRule.FLAG);
  public static final Setting<List<String>> IN_PLACE_EXCLUDE =
      property("in-place.exclude", BEAN_NAMES);
  public static final Setting<List<String>> IN_PLACE_SHARED =
      property("in-place.shared", BEAN_NAMES);
  public static final Setting<String> KEY_PREFIX =
      property(
          "key-prefix",
          new ValueRule<>(
              "a text of 1 to 200 characters, such as 'shop:'",
              text -> !text.isEmpty() && text.length() <= 200));
  public static final Setting<Duration> TIMEOUT = property("redis.timeout", ValueRule.DURATION);
  public static final Setting<Duration> FALLBACK_TTL =
      property("redis.fallback-ttl", ValueRule.DURATION_OR_ZERO);

  /** A name from a property, or a serializer from code. */
  public static final Setting<Object> SERIALIZER =
      property("serializer", any("json, jdk, jackson or the name of a RedisSerializer bean"));

  public static final Setting<Compression> COMPRESSION =
      property("compression", any("lz4, zstd, deflate or none"));
  public static final Setting<List<String>> TRUSTED_PACKAGES =
      property(
          "trusted-packages",
          new ValueRule<>(
              "a list of package names, such as com.example.model",
              names -> names.stream().allMatch(PACKAGE.asMatchPredicate())));
  public static final Setting<List<String>> ONLY_CACHES =
      property("only-caches", any("a list of cache names"));

  /** No Redis string can be longer than the upper bound. */
  public static final Setting<DataSize> MAX_VALUE_SIZE =
      property("max-value-size", ValueRule.size(1, DataSize.ofMegabytes(512)));

  /** Its default depends on the heap, so {@link Settings} supplies it. */
  public static final Setting<DataSize> MAX_LOCAL_BYTES =
      property("max-local-bytes", ValueRule.size(1024, DataSize.ofTerabytes(1)));

  static final List<Setting<?>> LISTS =
      List.of(TRUSTED_PACKAGES, ONLY_CACHES, IN_PLACE_EXCLUDE, IN_PLACE_SHARED);

  private ManagerSettings() {}

  private static <T> Setting<T> property(String name, ValueRule<T> rule) {
    Setting<T> setting = Setting.in(StampedeProperties.DEFAULTS, name, rule);
    PROPERTIES.add(setting);
    return setting;
  }
}
