package io.github.stampede.internal.core;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/**
 * Names an entry.
 *
 * @param cache the cache's name, with its {@linkplain TenantScope tenant} if the key has one
 * @param text the key's stable text, at most {@link #MAX_TEXT} characters once built by {@link #of}
 */
public record Key(String cache, String text) {
  /** Longer texts are shortened by SHA-256. */
  public static final int MAX_TEXT = 200;

  private static final int DIGEST_LENGTH = 64;

  /** How much of its start a shortened text keeps. */
  public static final int KEPT_TEXT = MAX_TEXT - DIGEST_LENGTH - 1;

  /**
   * Makes a key of bounded length. A shortened text is exactly {@link #MAX_TEXT} long and every
   * other is shorter, so no text can pose as the digest of another.
   */
  public static Key of(String cache, String text) {
    if (text.length() < MAX_TEXT) {
      return new Key(cache, text);
    }
    return new Key(cache, text.substring(0, KEPT_TEXT) + '#' + digest(text));
  }

  /** As {@link #of}, for an operator's text, which may be one that was shown shortened. */
  public static Key parse(String cache, String text) {
    boolean shortened =
        text.length() == MAX_TEXT && text.substring(KEPT_TEXT).matches("#[0-9a-f]+");
    return shortened ? new Key(cache, text) : of(cache, text);
  }

  /** The SHA-256 of a text, in hex. */
  public static String digest(String text) {
    return HexFormat.of().formatHex(sha256(text));
  }

  /** The SHA-256 of a text. */
  public static byte[] sha256(String text) {
    // Hashed as UTF-16 units, since UTF-8 would make all unpaired surrogates alike.
    ByteBuffer units = ByteBuffer.allocate(text.length() * Character.BYTES);
    units.asCharBuffer().put(text);
    try {
      return MessageDigest.getInstance("SHA-256").digest(units.array());
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every JVM must provide SHA-256", e);
    }
  }
}
