package com.example.shop;

import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.StampedeCacheManager;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.asm.ClassReader;
import org.springframework.asm.ClassVisitor;
import org.springframework.asm.FieldVisitor;
import org.springframework.asm.MethodVisitor;
import org.springframework.asm.SpringAsmInfo;

/**
 * The starter is compiled against one Boot and runs on others. This looks up everything that it
 * calls, also on the paths that no other test here takes.
 */
class LinkageTest {
  /** Libraries that a run may lack, and that the starter must then leave alone. */
  private static final List<String> OPTIONAL =
      List.of(
          "com.fasterxml.jackson.",
          "com.github.luben.",
          "io.lettuce.",
          "io.micrometer.context.",
          "io.netty.",
          "javax.cache.",
          "kotlin.",
          "kotlinx.",
          "org.apache.commons.pool2.",
          "org.reactivestreams.",
          "org.springframework.boot.actuate.",
          "org.springframework.boot.health.",
          "org.springframework.jdbc.",
          "org.springframework.security.",
          "reactor.",
          "redis.clients.",
          "tools.jackson.");

  private static final int FIELD = 9;
  private static final int INTERFACE_METHOD = 11;

  private final Set<String> broken = new TreeSet<>();
  private int checked;

  @Test
  void everyMemberThatTheStarterUsesExists() throws Exception {
    Path path =
        Path.of(
            StampedeCacheManager.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    try (JarFile jar = new JarFile(path.toFile())) {
      for (JarEntry entry : Collections.list(jar.entries())) {
        if (entry.getName().endsWith(".class")) {
          checkReferences(new ClassReader(jar.getInputStream(entry)));
        }
      }
    }
    assertThat(checked).isGreaterThan(100);
    assertThat(broken).isEmpty();
  }

  /** Walks the constant pool, where each reference is a class, a name and a descriptor. */
  private void checkReferences(ClassReader user) throws IOException {
    char[] buffer = new char[user.getMaxStringLength()];
    for (int item = 1; item < user.getItemCount(); item++) {
      int at = user.getItem(item);
      int tag = at == 0 ? 0 : user.readByte(at - 1);
      if (tag < FIELD || tag > INTERFACE_METHOD) {
        continue;
      }
      String owner = user.readClass(at, buffer);
      int member = user.getItem(user.readUnsignedShort(at + 2));
      String signature = user.readUTF8(member, buffer) + user.readUTF8(member + 2, buffer);
      if (!owner.startsWith("java/") && !owner.startsWith("[") && !isAbsentOption(owner)) {
        checked++;
        if (!declares(owner, signature)) {
          broken.add(user.getClassName() + " uses " + owner + "." + signature);
        }
      }
    }
  }

  private static boolean isAbsentOption(String type) {
    return OPTIONAL.stream().anyMatch(type.replace('/', '.')::startsWith)
        && ClassLoader.getSystemResource(type + ".class") == null;
  }

  /** Reads class files, since reflection fails on a class that mentions an absent one. */
  private static boolean declares(String type, String signature) throws IOException {

    Members members = new Members();
    ClassReader reader;
    try (InputStream bytes = ClassLoader.getSystemResourceAsStream(type + ".class")) {
      if (bytes == null) {
        return isAbsentOption(type);
      }
      reader = new ClassReader(bytes);
    }
    reader.accept(members, ClassReader.SKIP_CODE);
    if (members.signatures.contains(signature) || signature.startsWith("<init>")) {
      return members.signatures.contains(signature);
    }
    for (String parent :
        Stream.concat(Stream.ofNullable(reader.getSuperName()), Stream.of(reader.getInterfaces()))
            .toList()) {
      if (declares(parent, signature)) {
        return true;
      }
    }
    return false;
  }

  private static final class Members extends ClassVisitor {
    final Set<String> signatures = new TreeSet<>();

    Members() {
      super(SpringAsmInfo.ASM_VERSION);
    }

    @Override
    public MethodVisitor visitMethod(
        int access, String name, String descriptor, String generics, String[] thrown) {
      signatures.add(name + descriptor);
      return null;
    }

    @Override
    public FieldVisitor visitField(
        int access, String name, String descriptor, String generics, Object value) {
      signatures.add(name + descriptor);
      return null;
    }
  }
}
