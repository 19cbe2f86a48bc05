package io.github.stampede.internal.local;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;

/**
 * How a JVM lays out objects.
 *
 * @param reference the bytes of a reference
 * @param region the bytes of a G1 region; zero under another collector
 */
record HeapLayout(int reference, long region) {
  static final HeapLayout CURRENT = ofThisJvm();

  private static final int OBJECT_HEADER = 12;
  private static final int ARRAY_HEADER = 16;
  private static final int ALIGNMENT = 8;

  long object(long fieldBytes) {
    return roundUp(OBJECT_HEADER + fieldBytes, ALIGNMENT);
  }

  /** G1 gives an array of over half a region whole regions, so one of 1 MB can take 2 MB. */
  long array(long elementBytes) {
    long bytes = roundUp(ARRAY_HEADER + elementBytes, ALIGNMENT);
    return region > 0 && bytes > region / 2 ? roundUp(bytes, region) : bytes;
  }

  /** The bytes of a field or an array element of that type. */
  int slot(Class<?> type) {
    if (!type.isPrimitive()) {
      return reference;
    }
    return switch (type.getName()) {
      case "long", "double" -> 8;
      case "int", "float" -> 4;
      case "char", "short" -> 2;
      default -> 1;
    };
  }

  private static long roundUp(long bytes, long unit) {
    return (bytes + unit - 1) / unit * unit;
  }

  private static HeapLayout ofThisJvm() {
    try {
      HotSpotDiagnosticMXBean jvm =
          ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
      return new HeapLayout(
          Boolean.parseBoolean(jvm.getVMOption("UseCompressedOops").getValue()) ? 4 : 8,
          Long.parseLong(jvm.getVMOption("G1HeapRegionSize").getValue()));
    } catch (RuntimeException | LinkageError notHotSpot) {
      return new HeapLayout(8, 0);
    }
  }
}
