package io.github.stampede.proof.format;

import com.sun.management.ThreadMXBean;
import io.github.stampede.internal.codec.Codecs;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Policy;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.CacheDefinition;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.memory.MemoryStore;
import io.github.stampede.internal.store.RawEntry;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.format.BinaryEntryStore;
import io.github.stampede.internal.store.format.EntryBytes;
import io.github.stampede.internal.store.format.StoredRecord;
import io.github.stampede.internal.system.SystemEnvironment;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.zip.CRC32C;
import org.springframework.core.ResolvableType;

/** A Jazzer target: whatever a key holds, a read gets a value or a miss, in bounded memory. */
public final class EntryFuzzer {

  private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();
  private static final long FIXED_ALLOWANCE = 1 << 20;
  private static final long TAG_TOKEN = 2;
  private static final ClassLoader LOADER = EntryFuzzer.class.getClassLoader();
  private static final Codec TEXT =
      Codecs.json(LOADER, List.of(), 1 << 20).forType(ResolvableType.forClass(String.class));

  /** The store answers at once and nothing loads, so this never starts a thread. */
  private static final SystemEnvironment ENVIRONMENT = new SystemEnvironment(LOADER);

  private static final Store STORE = store();
  private static final Engine ENGINE =
      new Engine(STORE, new BinaryEntryStore(STORE), ENVIRONMENT, Duration.ZERO);
  private static final CacheState REGION =
      ENGINE.cacheState(new CacheDefinition("cache", Policy.builder().build()));
  private static byte[] stored;

  private EntryFuzzer() {}

  public static void fuzzerTestOneInput(byte[] input) {
    for (byte[] bytes : List.of(input, sealed(input))) {
      // Once unmeasured, so that loading and instrumenting classes is not counted as reading.
      read(bytes);
      long before = THREADS.getCurrentThreadAllocatedBytes();
      read(bytes);
      long allocated = THREADS.getCurrentThreadAllocatedBytes() - before;
      if (allocated > FIXED_ALLOWANCE + 1000L * bytes.length) {
        throw new AssertionError(bytes.length + " bytes made a read allocate " + allocated);
      }
    }
  }

  /** Writes the seeds into a directory, as a corpus for Jazzer. */
  public static void main(String[] arguments) throws IOException {
    Path corpus = Files.createDirectories(Path.of(arguments[0]));
    List<byte[]> seeds = seeds();
    for (int i = 0; i < seeds.size(); i++) {
      Files.write(corpus.resolve("seed-" + i), seeds.get(i));
    }
  }

  /** The golden entries, and last of all one that reads as "tea". */
  static List<byte[]> seeds() {
    List<byte[]> seeds = new ArrayList<>();
    for (Golden golden : Golden.values()) {
      seeds.add(golden.bytes());
    }
    byte[] draft =
        StoredRecord.draft(0, 0, TEXT.shape(), Map.of("t", TAG_TOKEN), TEXT.encode("tea").bytes());
    seeds.add(
        EntryBytes.assemble(0, draft, EntryBytes.parse(Golden.TWO_RECORDS.bytes()).records()));
    return seeds;
  }

  /** Reads through the real engine, from a store whose key holds these bytes. */
  static Answer read(byte[] bytes) {
    stored = bytes;
    Key key = new Key("cache", "key");
    ENGINE.inspect(key).join();
    Answer answer = ENGINE.get(Request.peek(REGION, null), new TypedKey(key, TEXT));
    if (answer.storeFailure() != null) {
      throw new AssertionError("The bytes passed for an outage", answer.storeFailure());
    }
    if (answer.value() != null && !(answer.value() instanceof String)) {
      throw new AssertionError("A reader of text was given " + answer.value().getClass());
    }
    return answer;
  }

  /** Corrects each record's checksum, which a fuzzer would never guess. */
  static byte[] sealed(byte[] input) {
    ByteBuffer bytes = ByteBuffer.wrap(input.clone());
    for (int start = 1; input.length - start >= StoredRecord.HEADER_LENGTH; ) {
      int covered = start + StoredRecord.ID_LENGTH;
      long end = start + StoredRecord.HEADER_LENGTH + Integer.toUnsignedLong(bytes.getInt(covered));
      if (end > input.length) {
        break;
      }
      CRC32C checksum = new CRC32C();
      checksum.update(input, covered, (int) end - covered);
      bytes.putInt(start + StoredRecord.TIME_LENGTH, (int) checksum.getValue());
      start = (int) end;
    }
    return bytes.array();
  }

  private static Store store() {
    Store empty = new MemoryStore(ENVIRONMENT, Duration.ofSeconds(1));
    return (Store)
        Proxy.newProxyInstance(
            LOADER,
            new Class<?>[] {Store.class},
            (proxy, method, arguments) ->
                switch (method.getName()) {
                  case "get" ->
                      CompletableFuture.completedFuture(new RawEntry(stored, ENVIRONMENT.nanos()));
                  case "tagToken" -> CompletableFuture.completedFuture(TAG_TOKEN);
                  default -> method.invoke(empty, arguments);
                });
  }
}
