package io.github.stampede.internal.redis;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.RouteScope;
import io.github.stampede.internal.redis.connection.RedisNames;
import io.github.stampede.internal.redis.connection.Script;
import io.github.stampede.internal.store.Notice;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Names every key. A name has one pair of braces, its hash tag, and what follows them tells its
 * kind. Only entries end in a brace, so a cache's patterns match nothing else.
 */
class RedisKeyNames implements RedisNames {
  private final String prefix;

  RedisKeyNames(String prefix) {
    this.prefix = Escaping.PREFIX.escape(prefix);
  }

  /**
   * The keys that belong to one entry, all in its slot.
   *
   * @param name what the names of all but the entry start with
   * @param parts the suffixes of keys that are evicted with the entry
   */
  record EntryKeys(String entryName, String name, List<String> parts) {
    EntryKeys(String name) {
      this(name, name, List.of());
    }

    byte[] entry() {
      return entryName.getBytes(UTF_8);
    }

    /** The entry, the lease, the fence, the backoff, and any further parts of the entry. */
    List<byte[]> all() {
      List<byte[]> keys = new ArrayList<>(List.of(entry(), lease(), fence(), backoff()));
      parts.forEach(part -> keys.add(part(part)));
      return keys;
    }

    /** What {@code put.lua} and {@code replace.lua} take, in their order. */
    List<byte[]> forWrite() {
      return List.of(entry(), lease(), fence(), backoff(), copies(), evictedAt());
    }

    byte[] part(String suffix) {
      return (name + suffix).getBytes(UTF_8);
    }

    byte[] lease() {
      return (name + ":l").getBytes(UTF_8);
    }

    byte[] fence() {
      return (name + ":f").getBytes(UTF_8);
    }

    byte[] backoff() {
      return (name + ":b").getBytes(UTF_8);
    }

    byte[] copies() {
      return (name + ":c").getBytes(UTF_8);
    }

    byte[] evictedAt() {
      return (name + ":e").getBytes(UTF_8);
    }
  }

  EntryKeys of(Key key) {
    return new EntryKeys(
        prefix + '{' + cache(key.cache()) + ':' + Escaping.TEXT.escape(key.text()) + '}');
  }

  /** Matches a cache's entries. */
  List<byte[]> entries(String cache) {
    return List.of((prefix + '{' + cache(cache) + ":*}").getBytes(UTF_8));
  }

  /** Matches the entries whose keys' text starts so. */
  byte[] entriesStartingWith(String cache, String keyPrefix) {
    return (startOfEntries(cache) + literal(Escaping.TEXT.escape(keyPrefix)) + "*}")
        .getBytes(UTF_8);
  }

  /** Matches the keys that must be evicted with those entries. */
  List<byte[]> partsStartingWith(String cache, String keyPrefix) {
    return List.of();
  }

  /** The key's text in the name of one of the cache's entries; null if no key has that name. */
  @Nullable String textOf(String cache, byte[] entry) {
    String name = new String(entry, UTF_8);
    return Escaping.TEXT.unescape(
        name.substring(startOfEntries(cache).length(), name.length() - 1));
  }

  /** A pattern that matches just this text. */
  static String literal(String text) {
    return text.replaceAll("[*?\\[\\]\\\\]", "\\\\$0");
  }

  private String startOfEntries(String cache) {
    return prefix + '{' + cache(cache) + ':';
  }

  /** The copy of an entry in another slot. */
  byte[] copy(Key key, int slot) {
    return copyName(SlotTags.of(slot), key.cache(), Escaping.TEXT.escape(key.text()));
  }

  /** Matches the copies of a cache's entries. */
  byte[] copies(String cache) {
    return copyName("*", cache, "*");
  }

  private byte[] copyName(String hashTag, String cache, String text) {
    return (prefix + '{' + hashTag + "}:copy:" + cache(cache) + ':' + text).getBytes(UTF_8);
  }

  /** Exists while the cache may have copies. */
  byte[] copied(String cache) {
    return ofCache(cache, "copied");
  }

  /** The script that asks for a lease, which must know how an entry shows its version. */
  Script acquireScript() {
    return StoreScripts.ACQUIRE;
  }

  /** The script that gives up a lease, which must know what breaks a fence. */
  Script releaseScript() {
    return StoreScripts.RELEASE;
  }

  /** Matches a cache's leases, fences and backoffs. */
  byte[] guards(String cache) {
    return (prefix + '{' + cache(cache) + ":*}:[lfb]").getBytes(UTF_8);
  }

  /**
   * A key that {@link #guards} matches, in the slot that the id gives. No entry has such a name.
   */
  byte[] marker(String cache, String id) {
    return (prefix + '{' + cache(cache) + ":~sweep:" + id + "}:b").getBytes(UTF_8);
  }

  /** Whether all who read an entry check its tags, so that a tag can stand for its cache. */
  boolean allowsInstantClears() {
    return true;
  }

  byte[] tag(String tag) {
    return (prefix + "{@" + Escaping.TEXT.escape(RouteScope.strip(tag)) + "}:t").getBytes(UTF_8);
  }

  /** Matches every tag's token. */
  byte[] tags() {
    return (prefix + "{@*}:t").getBytes(UTF_8);
  }

  byte[] tagEvictedAt(String tag) {
    return (prefix + "{@" + Escaping.TEXT.escape(RouteScope.strip(tag)) + "}:te").getBytes(UTF_8);
  }

  byte[] clearedAt(String cache) {
    return ofCache(cache, "cleared");
  }

  List<byte[]> permits(String cache) {
    return List.of(ofCache(cache, "permits"), ofCache(cache, "queue"), ofCache(cache, "places"));
  }

  byte[] extra(String cache, String name) {
    return ofCache(cache, "x:" + Escaping.NAME.escape(name));
  }

  byte[] switches() {
    return ofCache("", "switches");
  }

  @Override
  public byte[] probe(int number) {
    return ofCache(Integer.toString(number), "probe");
  }

  /** Channels are shared by all of a server's databases, so the name tells them apart. */
  @Override
  public byte[] channel(int database) {
    return (prefix + "notices:" + database).getBytes(UTF_8);
  }

  @Override
  public String escape(String cache) {
    return cache(cache);
  }

  @Override
  public Optional<Notice> parse(byte[] message) {
    return NoticeMessages.parse(message);
  }

  private byte[] ofCache(String cache, String suffix) {
    return (prefix + "{#" + cache(cache) + "}:" + suffix).getBytes(UTF_8);
  }

  private static String cache(String name) {
    return Escaping.NAME.escape(RouteScope.strip(name));
  }
}
