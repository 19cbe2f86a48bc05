package io.github.stampede.internal.codec.graph.jdk;

import io.github.stampede.internal.codec.type.EncodingException;
import io.github.stampede.internal.codec.type.Fingerprint;
import io.github.stampede.internal.codec.type.HibernateValues;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.OutputStream;
import java.io.Serializable;
import java.lang.invoke.SerializedLambda;
import java.util.function.Consumer;
import org.springframework.util.ReflectionUtils;

/**
 * Java serialization that refuses untrusted classes and lazy data, and adds each class's
 * fingerprint.
 */
public final class JdkStreamWriter extends ObjectOutputStream {
  private final JdkStreamClasses classes;
  private final Consumer<Object> observer;

  private JdkStreamWriter(OutputStream bytes, JdkStreamClasses classes, Consumer<Object> observer)
      throws IOException {
    super(bytes);
    this.classes = classes;
    this.observer = observer;
    enableReplaceObject(true);
  }

  public static byte[] write(
      Object value, JdkStreamClasses classes, int maxSize, Consumer<Object> observer) {
    ByteArrayOutputStream bytes =
        new ByteArrayOutputStream() {
          @Override
          public synchronized void write(byte[] source, int offset, int length) {
            if (length > maxSize - size()) {
              throw EncodingException.tooLarge(maxSize);
            }
            super.write(source, offset, length);
          }
        };
    try {
      JdkStreamWriter out = new JdkStreamWriter(bytes, classes, observer);
      out.writeObject(value);
      out.flush();
    } catch (IOException e) {
      throw EncodingException.failed(e);
    }
    return bytes.toByteArray();
  }

  @Override
  protected Object replaceObject(Object object) {
    observer.accept(object);
    // Hibernate has already swapped a proxy that was never loaded for this stand-in.
    if (object.getClass().getName().startsWith("org.hibernate.proxy.")
        && !classes.allowsUnfetched()) {
      throw HibernateValues.unfetched(object.getClass());
    }
    if (classes.allowsUnfetched() && HibernateValues.isUnfetched(object)) {
      return HibernateValues.detached(object);
    }
    Object plain = HibernateValues.unwrap(object);
    if (!(plain instanceof Serializable)) {
      throw EncodingException.of(
          plain.getClass(),
          "is inside a value that takes Java serialization. Make it Serializable.");
    }
    if (plain instanceof SerializedLambda) {
      throw EncodingException.of(plain.getClass(), "is a lambda. Use a named class in its place.");
    }
    if (HibernateValues.isEnhanced(plain.getClass())) {
      ReflectionUtils.doWithFields(
          plain.getClass(), field -> HibernateValues.requireLoaded(plain, field.getName()));
    }
    return plain;
  }

  @Override
  protected void annotateClass(Class<?> type) throws IOException {
    classes.admit(type);
    writeUTF(Fingerprint.of(type));
  }

  @Override
  protected void annotateProxyClass(Class<?> type) {
    throw EncodingException.of(type, "is a proxy. Use a named class or a record in its place.");
  }
}
