package io.github.stampede.internal.codec;

import static io.github.stampede.internal.codec.Samples.JDK;
import static io.github.stampede.internal.codec.Samples.JSON;
import static io.github.stampede.internal.codec.Samples.builtIns;
import static io.github.stampede.internal.codec.Samples.read;
import static io.github.stampede.internal.codec.Samples.sealed;
import static io.github.stampede.internal.codec.Samples.type;

import com.sun.management.ThreadMXBean;
import io.github.stampede.internal.codec.Samples.Dog;
import io.github.stampede.internal.codec.Samples.GraphNode;
import io.github.stampede.internal.codec.Samples.Product;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.UnreadableException;
import java.io.IOException;
import java.io.Serializable;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** A Jazzer target: any body gives a value of the declared type or a miss, in bounded memory. */
public final class DecodeFuzzer {
  private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();
  private static final long FIXED_ALLOWANCE = 2 << 20;

  private DecodeFuzzer() {}

  /** The first byte is the kind and the rest the body. A fuzzer would never guess the checksum. */
  public static void fuzzerTestOneInput(byte[] input) {
    if (input.length == 0) {
      return;
    }
    byte[] payload = sealed((char) input[0], Arrays.copyOfRange(input, 1, input.length));
    Codecs codecs = Character.toUpperCase(input[0]) == 'S' ? JDK : JSON;
    // Once unmeasured, so that loading and instrumenting classes is not counted as decoding.
    readOrMiss(codecs.untyped(), payload);
    readOrMiss(codecs.forType(type(List.class, Product.class)), payload);
    long before = THREADS.getCurrentThreadAllocatedBytes();
    readOrMiss(codecs.untyped(), payload);
    if (readOrMiss(codecs.forType(type(List.class, Product.class)), payload)
        instanceof List<?> items) {
      if (!items.stream().allMatch(item -> item == null || item instanceof Product)) {
        throw new AssertionError("A list of products holds something else");
      }
    }
    long allocated = THREADS.getCurrentThreadAllocatedBytes() - before;
    if (allocated > FIXED_ALLOWANCE + 1000L * input.length) {
      throw new AssertionError(input.length + " bytes made the decoder allocate " + allocated);
    }
  }

  /** Inputs to start from: every built-in under both serializers, and a cycle. */
  static List<byte[]> seeds() {
    GraphNode node = new GraphNode("a");
    node.neighbours.add(node);
    List<byte[]> payloads = new ArrayList<>(List.of(JSON.untyped().encode(node).bytes()));
    for (Object value : Stream.concat(builtIns().stream(), Stream.of(new Dog("a", 1))).toList()) {
      payloads.add(JSON.untyped().encode(value).bytes());
      if (value instanceof Serializable
          && !value.getClass().getName().endsWith("UnmodifiableCollection")) {
        payloads.add(JDK.untyped().encode(value).bytes());
      }
    }
    return payloads.stream()
        .map(payload -> Arrays.copyOf(payload, payload.length - Integer.BYTES))
        .toList();
  }

  /** Writes the seeds into a directory, as a corpus for Jazzer. */
  public static void main(String[] arguments) throws IOException {
    Path corpus = Files.createDirectories(Path.of(arguments[0]));
    List<byte[]> seeds = seeds();
    for (int i = 0; i < seeds.size(); i++) {
      Files.write(corpus.resolve("seed-" + i), seeds.get(i));
    }
  }

  private static Object readOrMiss(Codec codec, byte[] payload) {
    try {
      return read(codec, payload);
    } catch (UnreadableException miss) {
      return miss;
    }
  }
}
