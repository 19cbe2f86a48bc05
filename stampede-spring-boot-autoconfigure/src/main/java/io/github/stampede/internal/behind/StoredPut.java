package io.github.stampede.internal.behind;

import io.github.stampede.internal.core.UnreadableException;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A put as the backlog holds it. Its bytes, in the terms of {@link DataOutputStream}, are: the
 * format's version; whether there is a tenant, and then its UTF; the UTF of the key's text; a count
 * of tags as a short, and the UTF of each; the length and bytes of the key; and those of the value,
 * or the length -1 for null.
 *
 * @param keyText names the entry, even for a node that cannot decode the key
 * @param tags as the engine names them
 */
@SuppressWarnings("ArrayRecordComponent") // It is never compared.
record StoredPut(
    @Nullable String tenant,
    String keyText,
    List<String> tags,
    byte[] key,
    byte @Nullable [] value) {
  private static final int FORMAT = 1;

  byte[] toBytes() {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (DataOutputStream out = new DataOutputStream(bytes)) {
      out.writeByte(FORMAT);
      out.writeBoolean(tenant != null);
      if (tenant != null) {
        out.writeUTF(tenant);
      }
      out.writeUTF(keyText);
      out.writeShort(tags.size());
      for (String tag : tags) {
        out.writeUTF(tag);
      }
      out.writeInt(key.length);
      out.write(key);
      out.writeInt(value == null ? -1 : value.length);
      if (value != null) {
        out.write(value);
      }
    } catch (IOException tooLong) {
      throw new IllegalArgumentException(
          "A tenant or a tag of more than 65,535 bytes cannot be written behind. Shorten it.",
          tooLong);
    }
    return bytes.toByteArray();
  }

  /**
   * Reads a put.
   *
   * @throws UnreadableException if it is damaged, or of a later format
   */
  static StoredPut parse(byte[] bytes) {
    try (DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes))) {
      if (in.readByte() != FORMAT) {
        throw new UnreadableException("The put is in a format that this version does not know.");
      }
      String tenant = in.readBoolean() ? in.readUTF() : null;
      String keyText = in.readUTF();
      List<String> tags = new ArrayList<>();
      for (int left = in.readUnsignedShort(); left > 0; left--) {
        tags.add(in.readUTF());
      }
      byte[] key = read(in, in.readInt());
      int length = in.readInt();
      return new StoredPut(tenant, keyText, tags, key, length == -1 ? null : read(in, length));
    } catch (IOException damaged) {
      throw new UnreadableException("The put is damaged.");
    }
  }

  /** As {@link #parse}, but gives nothing where that throws. */
  static Optional<StoredPut> tryParse(byte[] bytes) {
    try {
      return Optional.of(parse(bytes));
    } catch (UnreadableException damaged) {
      return Optional.empty();
    }
  }

  private static byte[] read(DataInputStream in, int length) throws IOException {
    if (length < 0 || length > in.available()) {
      throw new EOFException();
    }
    return in.readNBytes(length);
  }
}
