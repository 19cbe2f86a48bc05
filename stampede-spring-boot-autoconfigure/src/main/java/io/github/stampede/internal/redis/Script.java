package io.github.stampede.internal.redis;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;

/** A Lua script that replies with an array. It may call the functions of {@code common.lua}. */
public final class Script {
  private static final String COMMON = read(Script.class, "common.lua");

  static final Script ACQUIRE = load(Script.class, "acquire.lua");
  static final Script RENEW = load(Script.class, "renew.lua");
  static final Script FILL = load(Script.class, "fill.lua");
  static final Script RELEASE = load(Script.class, "release.lua");
  static final Script REMOVE_RECORD = load(Script.class, "remove-record.lua");
  static final Script PUT = load(Script.class, "put.lua");
  static final Script EVICT = load(Script.class, "evict.lua");
  static final Script TOUCH_TAG = load(Script.class, "touch-tag.lua");
  static final Script TAKE_PERMIT = load(Script.class, "take-permit.lua");
  static final Script RETURN_PERMIT = load(Script.class, "return-permit.lua");
  static final Script SWITCH = load(Script.class, "switch.lua");
  static final Script SWITCHED_OFF = load(Script.class, "switched-off.lua");
  static final Script LEASE_LEFT = load(Script.class, "lease-left.lua");
  static final Script PROBE = new Script(read(Script.class, "probe.lua"));
  static final Script RELAY = new Script(read(Script.class, "relay.lua"));

  private final byte[] source;
  private final byte[] digest;

  private Script(String text) {
    source = text.getBytes(UTF_8);
    try {
      digest =
          HexFormat.of()
              .formatHex(MessageDigest.getInstance("SHA-1").digest(source))
              .getBytes(UTF_8);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every JVM must provide SHA-1", e);
    }
  }

  /** Reads a script from resources in the package of {@code owner}, one after the other. */
  public static Script load(Class<?> owner, String... resources) {
    return new Script(
        Stream.of(resources).map(name -> read(owner, name)).reduce(COMMON, String::concat));
  }

  Command byDigest(List<byte[]> keys, List<byte[]> arguments) {
    return command(Command.Verb.EVALSHA, digest, keys, arguments);
  }

  Command bySource(List<byte[]> keys, List<byte[]> arguments) {
    return command(Command.Verb.EVAL, source, keys, arguments);
  }

  private static Command command(
      Command.Verb verb, byte[] script, List<byte[]> keys, List<byte[]> arguments) {
    List<byte[]> all = new ArrayList<>(2 + keys.size() + arguments.size());
    all.add(script);
    all.add(Wire.number(keys.size()));
    all.addAll(keys);
    all.addAll(arguments);
    return new Command(verb, all);
  }

  private static String read(Class<?> owner, String resource) {
    try (InputStream in = owner.getResourceAsStream(resource)) {
      return new String(
          requireNonNull(in, resource + " is missing from the jar").readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot read " + resource, e);
    }
  }
}
