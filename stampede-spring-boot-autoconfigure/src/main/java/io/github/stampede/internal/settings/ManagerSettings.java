package io.github.stampede.internal.settings;

import io.github.stampede.internal.codec.Compression;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.springframework.util.StringUtils;
import org.springframework.util.unit.DataSize;

/** The settings that a manager has beside those of its caches. */
public final class ManagerSettings {
  private static final Pattern PACKAGE =
      Pattern.compile(
          "\\p{javaJavaIdentifierStart}[\\p{javaJavaIdentifierPart}.]*(?<!\\.)(\\.\\*)?");

  /** Where entries are kept. */
  public enum StoreType {
    REDIS,
    MEMORY
  }

  /** What happens to a value's {@code transient} fields. */
  public enum TransientFields {
    STORE,
    DROP
  }

  public static final Setting<Boolean> ENABLED = new Setting<>("enabled", ValueType.FLAG, true);
  public static final Setting<Boolean> STRICT = new Setting<>("strict", ValueType.FLAG, false);
  public static final Setting<TransientFields> TRANSIENT_FIELDS =
      new Setting<>(
          "transient-fields", ValueType.choice(TransientFields.class), TransientFields.STORE);
  public static final Setting<StoreType> STORE =
      new Setting<>(
          "store",
          ValueType.choice(
              "redis or memory", Map.of("redis", StoreType.REDIS, "memory", StoreType.MEMORY)),
          StoreType.REDIS);
  public static final Setting<String> KEY_PREFIX =
      new Setting<>(
          "key-prefix",
          new ValueType<>(
              "a text of 1 to 200 characters, such as 'shop:'",
              text -> text,
              text -> !text.isEmpty() && text.length() <= 200),
          "stampede:");
  public static final Setting<Duration> TIMEOUT =
      new Setting<>("redis.timeout", ValueType.DURATION, Duration.ofMillis(500));
  public static final Setting<Duration> FALLBACK_TTL =
      new Setting<>("redis.fallback-ttl", ValueType.DURATION_OR_ZERO, Duration.ofSeconds(5));

  /** A name from a property, or a serializer from code. */
  public static final Setting<Object> SERIALIZER =
      new Setting<>(
          "serializer",
          new ValueType<Object>(
              "json, jdk, jackson or the name of a RedisSerializer bean",
              text -> text,
              value -> true),
          "json");

  public static final Setting<Compression> COMPRESSION =
      new Setting<>("compression", ValueType.choice(Compression.class), Compression.LZ4);

  public static final Setting<List<String>> TRUSTED_PACKAGES =
      new Setting<>(
          "trusted-packages",
          new ValueType<>(
              "a list of package names, such as com.example.model",
              ManagerSettings::items,
              names -> names.stream().allMatch(PACKAGE.asMatchPredicate())),
          List.of());

  public static final Setting<List<String>> ONLY_CACHES =
      new Setting<>(
          "only-caches",
          new ValueType<>("a list of cache names", ManagerSettings::items, names -> true),
          List.of());

  /** No Redis string can be longer than the upper bound. */
  public static final Setting<DataSize> MAX_VALUE_SIZE =
      new Setting<>(
          "max-value-size",
          ValueType.size(DataSize.ofBytes(1), DataSize.ofMegabytes(512)),
          DataSize.ofMegabytes(16));

  static final List<Setting<?>> PROPERTIES =
      List.of(
          ENABLED,
          STRICT,
          TRANSIENT_FIELDS,
          STORE,
          KEY_PREFIX,
          TIMEOUT,
          FALLBACK_TTL,
          SERIALIZER,
          COMPRESSION,
          TRUSTED_PACKAGES,
          ONLY_CACHES,
          MAX_VALUE_SIZE);

  static final List<Setting<?>> LISTS = List.of(TRUSTED_PACKAGES, ONLY_CACHES);

  private ManagerSettings() {}

  private static List<String> items(String text) {
    return List.of(StringUtils.tokenizeToStringArray(text, ","));
  }
}
