package io.github.stampede.internal.core;

import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** An encoded value that is known to decode, and that gives each caller an instance of its own. */
public final class Payload {
  /** The null value. */
  public static final Payload NULL = new Payload(() -> null, null, null, 0, 0);

  private static final long NOT_WEIGHED = -1;

  private final Supplier<@Nullable Object> instances;
  private final AtomicReference<@Nullable Object> spare;

  /** What {@link #instances} keeps on the heap: the bytes, or the instance that all callers get. */
  private final @Nullable Object held;

  private final int bodySize;
  private final long weight;

  /** Estimates the heap that an object takes, with all that it refers to. */
  public interface Weigher {
    /** Gives bytes. {@code bodySize} is the value's encoded size before compression. */
    long weigh(Object held, int bodySize);
  }

  private Payload(
      Supplier<@Nullable Object> instances,
      @Nullable Object spare,
      @Nullable Object held,
      int bodySize,
      long weight) {
    this.instances = instances;
    this.spare = new AtomicReference<>(spare);
    this.held = held;
    this.bodySize = bodySize;
    this.weight = weight;
  }

  /**
   * Decodes once, to check the bytes. The first caller gets that instance.
   *
   * @throws UnreadableException if the bytes are not for this codec
   */
  public static Payload decode(Codec codec, byte[] bytes, int offset, int length) {
    Codec.Decoded first = codec.decode(bytes, offset, length);
    int bodySize = Math.max(length, first.expandedSize());
    return first.immutable()
        ? constant(first.value(), bodySize)
        : new Payload(
            () -> codec.decode(bytes, offset, length).value(),
            first.value(),
            bytes,
            bodySize,
            NOT_WEIGHED);
  }

  /** Decodes the bytes between position and limit. No buffer stands for the null value. */
  public static Payload decode(Codec codec, @Nullable ByteBuffer bytes) {
    return bytes == null
        ? NULL
        : decode(codec, bytes.array(), bytes.arrayOffset() + bytes.position(), bytes.remaining());
  }

  private static Payload constant(@Nullable Object value, int bodySize) {
    return new Payload(() -> value, null, value, bodySize, NOT_WEIGHED);
  }

  /** An instance that no other caller can change. */
  public @Nullable Object value() {
    Object unused = spare.get();
    return unused != null && spare.compareAndSet(unused, null) ? unused : instances.get();
  }

  /** A payload that gives everyone the same instance, for users who promise not to change it. */
  public Payload sharingOneInstance() {
    return held == null || weight != NOT_WEIGHED ? this : constant(value(), bodySize);
  }

  /**
   * The payload in the form for keeping, which holds no more than its {@link #weight}. The spare
   * instance still saves the first caller a decoding, but only until the collector wants it.
   */
  public Payload weighed(Weigher weigher) {
    if (held == null || weight != NOT_WEIGHED) {
      return this;
    }
    Supplier<@Nullable Object> kept =
        spare.get() == null ? instances : spareOrElse(new WeakReference<>(spare), instances);
    return new Payload(kept, null, held, bodySize, weigher.weigh(held, bodySize));
  }

  private static Supplier<@Nullable Object> spareOrElse(
      WeakReference<AtomicReference<@Nullable Object>> weakSpare,
      Supplier<@Nullable Object> instances) {
    return () -> {
      AtomicReference<@Nullable Object> spare = weakSpare.get();
      Object unused = spare == null || spare.get() == null ? null : spare.getAndSet(null);
      return unused != null ? unused : instances.get();
    };
  }

  /** The bytes of heap that a {@linkplain #weighed weighed} payload holds. */
  public long weight() {
    return weight;
  }
}
