package io.github.stampede.internal.codec;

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
final class SerialWriter extends ObjectOutputStream {
  private final SerialClasses classes;
  private final Consumer<Object> observer;

  private SerialWriter(OutputStream bytes, SerialClasses classes, Consumer<Object> observer)
      throws IOException {
    super(bytes);
    this.classes = classes;
    this.observer = observer;
    enableReplaceObject(true);
  }

  static byte[] write(Object value, SerialClasses classes, int maxSize, Consumer<Object> observer) {
    ByteArrayOutputStream bytes =
        new ByteArrayOutputStream() {
          @Override
          public synchronized void write(byte[] source, int offset, int length) {
            if (length > maxSize - size()) {
              throw Refusal.tooLarge(maxSize);
            }
            super.write(source, offset, length);
          }
        };
    try {
      SerialWriter out = new SerialWriter(bytes, classes, observer);
      out.writeObject(value);
      out.flush();
    } catch (IOException e) {
      throw Refusal.failed(e);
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
      throw Refusal.of(
          plain.getClass(),
          "is inside a value that takes Java serialization. Make it Serializable.");
    }
    if (plain instanceof SerializedLambda) {
      throw Refusal.of(plain.getClass(), "is a lambda. Use a named class in its place.");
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
    throw Refusal.of(type, "is a proxy. Use a named class or a record in its place.");
  }
}
