package io.github.stampede.internal.redis;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.github.stampede.internal.core.Key;
import java.util.List;

/**
 * Names every key. A name has one pair of braces, its hash tag, and what follows them tells its
 * kind. Only entries end in a brace, so a cache's patterns match nothing else.
 */
final class Keyspace {
  private final String prefix;

  Keyspace(String prefix) {
    this.prefix = Escaping.PREFIX.escape(prefix);
  }

  /** The keys that belong to one entry, all in its slot. */
  record Family(String name) {
    byte[] entry() {
      return name.getBytes(UTF_8);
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

    byte[] evictedAt() {
      return (name + ":e").getBytes(UTF_8);
    }
  }

  Family of(Key key) {
    return new Family(
        prefix
            + '{'
            + Escaping.NAME.escape(key.cache())
            + ':'
            + Escaping.TEXT.escape(key.text())
            + '}');
  }

  /** Matches a cache's entries. */
  byte[] entries(String cache) {
    return (prefix + '{' + Escaping.NAME.escape(cache) + ":*}").getBytes(UTF_8);
  }

  /** Matches a cache's leases, fences and backoffs. */
  byte[] guards(String cache) {
    return (prefix + '{' + Escaping.NAME.escape(cache) + ":*}:[lfb]").getBytes(UTF_8);
  }

  byte[] tag(String tag) {
    return (prefix + "{@" + Escaping.TEXT.escape(tag) + "}:t").getBytes(UTF_8);
  }

  /** Matches every tag's token. */
  byte[] tags() {
    return (prefix + "{@*}:t").getBytes(UTF_8);
  }

  byte[] tagEvictedAt(String tag) {
    return (prefix + "{@" + Escaping.TEXT.escape(tag) + "}:te").getBytes(UTF_8);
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

  /** Keys that are never written. The number picks a slot. */
  byte[] probe(int number) {
    return ofCache(Integer.toString(number), "probe");
  }

  /** Channels are shared by all of a server's databases, so the name tells them apart. */
  byte[] channel(int database) {
    return (prefix + "notices:" + database).getBytes(UTF_8);
  }

  private byte[] ofCache(String cache, String suffix) {
    return (prefix + "{#" + Escaping.NAME.escape(cache) + "}:" + suffix).getBytes(UTF_8);
  }
}
