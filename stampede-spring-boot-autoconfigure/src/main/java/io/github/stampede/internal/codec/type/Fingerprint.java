package io.github.stampede.internal.codec.type;

import java.io.ObjectStreamClass;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.Base64;

/** Tells versions of a class apart by their structure: supertypes, field names and field types. */
public final class Fingerprint {
  private static final int BYTES = 6;

  private static final ClassValue<String> FINGERPRINTS =
      Classes.perClass(
          type ->
              Base64.getUrlEncoder().encodeToString(Arrays.copyOf(digest(describe(type)), BYTES)));

  private Fingerprint() {}

  public static String of(Class<?> type) {
    return FINGERPRINTS.get(type);
  }

  /** How a class is named in JSON. */
  public static String label(Class<?> type) {
    return type.getName() + ":" + of(type);
  }

  public static byte[] digest(String text) {
    try {
      return MessageDigest.getInstance("SHA-256").digest(text.getBytes(StandardCharsets.UTF_8));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every JVM has SHA-256", e);
    }
  }

  private static String describe(Class<?> type) {
    // Constants are stored by name, so an enum may gain some. The JDK keeps its own forms readable.
    if (Enum.class.isAssignableFrom(type) || type.isArray() || Fields.belongsToJdk(type)) {
      return "";
    }
    StringBuilder text = new StringBuilder(type.isRecord() ? "record" : "class");
    for (Class<?> level = type; level != null; level = level.getSuperclass()) {
      text.append(' ').append(level.getName());
      if (Fields.belongsToJdk(level)) {
        break;
      }
      for (Field field : Fields.declaredBy(level)) {
        text.append(';')
            .append(field.getName())
            .append(':')
            .append(field.getGenericType().getTypeName());
      }
    }
    if (!type.isRecord() && Serializable.class.isAssignableFrom(type)) {
      // An explicit serialVersionUID is how authors say that a class changed its meaning.
      for (Field field : type.getDeclaredFields()) {
        if (field.getName().equals("serialVersionUID")) {
          text.append(" #").append(ObjectStreamClass.lookup(type).getSerialVersionUID());
        }
      }
    }
    return text.toString();
  }
}
