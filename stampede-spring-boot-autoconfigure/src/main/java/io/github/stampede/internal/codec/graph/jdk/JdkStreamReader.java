package io.github.stampede.internal.codec.graph.jdk;

import io.github.stampede.internal.codec.type.BodySerializer;
import io.github.stampede.internal.codec.type.ClassAllowList;
import io.github.stampede.internal.codec.type.DeclaredType;
import io.github.stampede.internal.codec.type.EncodingException;
import io.github.stampede.internal.codec.type.Fingerprint;
import io.github.stampede.internal.codec.type.TypeCheck;
import io.github.stampede.internal.core.UnreadableException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.ObjectInputFilter;
import java.io.ObjectInputStream;
import java.io.ObjectStreamClass;
import java.util.Objects;

/**
 * Java deserialization of declared and trusted classes only, in memory bounded by the stream's
 * length.
 */
public final class JdkStreamReader extends ObjectInputStream {
  /** A hash table has several slots for each entry, and an entry takes a few bytes. */
  private static final int ARRAY_SLOTS_PER_BYTE = 8;

  private final JdkStreamClasses classes;
  private long arrayBudget;

  private JdkStreamReader(InputStream bytes, int length, JdkStreamClasses classes)
      throws IOException {
    super(bytes);
    this.classes = classes;
    this.arrayBudget = 1024 + (long) ARRAY_SLOTS_PER_BYTE * length;
    ObjectInputFilter processWide = getObjectInputFilter();
    setObjectInputFilter(
        processWide == null ? this::limit : ObjectInputFilter.merge(this::limit, processWide));
  }

  public static Object read(
      byte[] bytes, int offset, int length, DeclaredType type, ClassAllowList allowList) {
    try (JdkStreamReader in =
        new JdkStreamReader(
            new ByteArrayInputStream(bytes, offset, length),
            length,
            new JdkStreamClasses(type, allowList))) {
      Object value = Objects.requireNonNull(in.readObject());
      new TypeCheck().require(value, type);
      return value;
    } catch (IOException | ClassNotFoundException e) {
      throw EncodingException.failed(e);
    }
  }

  @Override
  protected Class<?> resolveClass(ObjectStreamClass stored) throws IOException {
    Class<?> type = classes.load(stored.getName());
    if (!readUTF().equals(Fingerprint.of(type))) {
      throw EncodingException.of(
          type, "differs from the version that was stored. Declare it as the return type.");
    }
    return type;
  }

  @Override
  protected Class<?> resolveProxyClass(String[] interfaces) {
    throw new UnreadableException("The value holds a proxy");
  }

  private ObjectInputFilter.Status limit(ObjectInputFilter.FilterInfo info) {
    arrayBudget -= Math.max(0, info.arrayLength());
    return info.depth() > BodySerializer.MAX_DEPTH || arrayBudget < 0
        ? ObjectInputFilter.Status.REJECTED
        : ObjectInputFilter.Status.UNDECIDED;
  }
}
