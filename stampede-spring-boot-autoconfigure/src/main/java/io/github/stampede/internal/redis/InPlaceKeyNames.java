package io.github.stampede.internal.redis;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.redis.connection.Script;
import java.util.List;
import java.util.Objects;
import org.springframework.data.redis.connection.ClusterSlotHashUtil;

/**
 * Names the keys of a {@code RedisCache} that is protected in place. The value keeps the
 * application's key. Its siblings are in the same slot, and outside the cache's own pattern.
 */
public final class InPlaceKeyNames extends RedisKeyNames {
  static final String METADATA = ":m";
  static final String STALE_COPY = ":s";

  private static final String NO_VALUES = "\0no values";
  private static final List<String> PARTS = List.of(METADATA, STALE_COPY);

  private final String prefix;

  InPlaceKeyNames(String prefix) {
    super(prefix);
    this.prefix = Escaping.PREFIX.escape(prefix) + '~';
  }

  /**
   * The engine's name for a value.
   *
   * @param scopedCache the cache's name, with the prefix of its Redis keys as the tenant
   * @param text the rest of the Redis key. The engine reserves texts with one leading tilde.
   */
  public static Key keyOf(String scopedCache, String text) {
    return new Key(scopedCache, text.startsWith("~") ? '~' + text : text);
  }

  /** A name whose clear takes only a cache's leases, fences and stale copies. */
  static String withoutValues(String scopedCache) {
    return TenantScope.of(NO_VALUES, prefixOf(scopedCache));
  }

  @Override
  EntryKeys of(Key key) {
    String text = key.text().startsWith("~") ? key.text().substring(1) : key.text();
    String value = prefixOf(key.cache()) + text;
    String slot =
        value.indexOf('}') < 0 && !value.isEmpty()
            ? value + '}'
            : hashTagOf(value) + '}' + Escaping.TEXT.escape(text);
    return new EntryKeys(value, siblingsOf(key.cache()) + slot, PARTS);
  }

  /** The first pattern is the one that Spring clears by. */
  @Override
  List<byte[]> entries(String cache) {
    if (TenantScope.nameOf(cache).equals(NO_VALUES)) {
      return List.of(Resp.bytes(siblingsOf(cache) + '*' + STALE_COPY));
    }
    return List.of(Resp.bytes(prefixOf(cache) + '*'), Resp.bytes(siblingsOf(cache) + "*:[ms]"));
  }

  @Override
  byte[] entriesStartingWith(String cache, String keyPrefix) {
    return Resp.bytes(literal(prefixOf(cache) + keyPrefix) + '*');
  }

  /**
   * The second pattern is for keys with a brace. It may match other keys' siblings too, so it takes
   * only stale copies: a value without its metadata would lose its tags.
   */
  @Override
  List<byte[]> partsStartingWith(String cache, String keyPrefix) {
    String siblings = siblingsOf(cache);
    return List.of(
        Resp.bytes(siblings + literal(prefixOf(cache) + keyPrefix) + "*}:[ms]"),
        Resp.bytes(siblings + "*}" + literal(Escaping.TEXT.escape(keyPrefix)) + '*' + STALE_COPY));
  }

  @Override
  String textOf(String cache, byte[] entry) {
    return new String(entry, UTF_8).substring(prefixOf(cache).length());
  }

  @Override
  byte[] guards(String cache) {
    return Resp.bytes(siblingsOf(cache) + "*:[lfb]");
  }

  @Override
  byte[] marker(String cache, String id) {
    return Resp.bytes(siblingsOf(cache) + "~sweep:" + id + "}:b");
  }

  @Override
  boolean allowsInstantClears() {
    return false;
  }

  @Override
  Script acquireScript() {
    return InPlaceEntries.ACQUIRE;
  }

  @Override
  Script releaseScript() {
    return InPlaceEntries.RELEASE;
  }

  private String siblingsOf(String cache) {
    return prefix + Escaping.NAME.escape(prefixOf(cache)) + '{';
  }

  private static String prefixOf(String cache) {
    return Objects.requireNonNullElse(TenantScope.tenantOf(cache), "");
  }

  /** A key's own hash tag or, if its braces make none, a number that has the key's slot. */
  private static String hashTagOf(String key) {
    int open = key.indexOf('{');
    int close = open < 0 ? -1 : key.indexOf('}', open);
    return close > open + 1
        ? key.substring(open + 1, close)
        : SlotTags.of(ClusterSlotHashUtil.calculateSlot(Resp.bytes(key)));
  }
}
