package io.github.stampede.internal.codec.jackson;

import io.github.stampede.internal.codec.type.ClassAllowList;
import java.util.List;

/**
 * Finds the classes that JSON names, as for {@code @JsonTypeInfo(use = CLASS)} or a field of type
 * {@code Class}. Jackson calls constructors and setters, so not even the JDK's classes are allowed.
 */
final class TrustedClassLoader extends ClassLoader {
  private final ClassAllowList allowList;

  TrustedClassLoader(ClassAllowList allowList) {
    this.allowList = allowList;
  }

  /** Throws an error, since after any exception Jackson would ask its own class loader. */
  @Override
  protected Class<?> loadClass(String name, boolean resolve) {
    if (!allowList.isInTrustedPackage(name)) {
      throw new NoClassDefFoundError(name + " is not in stampede.trusted-packages");
    }
    return allowList.find(name, List.of());
  }
}
