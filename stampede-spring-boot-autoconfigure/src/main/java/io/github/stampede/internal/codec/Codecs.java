package io.github.stampede.internal.codec;

import io.github.stampede.internal.core.Codec;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;
import org.springframework.data.redis.serializer.RedisSerializer;

/** The codecs of one serializer: one for each declared type, and one for callers that have none. */
public final class Codecs {
  private final Map<DeclaredType, Codec> typed = new ConcurrentHashMap<>();
  private final Envelope envelope;
  private final Trust trust;
  private final Slots slots;
  private final TransientPolicy transients;
  private final @Nullable RedisSerializer<?> custom;
  private final Codec untyped;

  private Codecs(
      Envelope envelope,
      Trust trust,
      TransientPolicy transients,
      @Nullable RedisSerializer<?> custom) {
    this.envelope = envelope;
    this.trust = trust;
    this.slots = new Slots(trust);
    this.transients = transients;
    this.custom = custom;
    this.untyped =
        new EnvelopeCodec(
            Codec.UNTYPED,
            envelope,
            format(DeclaredType.ANY, new Slots(trust), trust::waived),
            format(DeclaredType.ANY, slots, () -> trust));
  }

  /** Stores values as JSON. The trusted packages include the application's own. */
  public static Codecs json(
      ClassLoader loader, Collection<String> trustedPackages, long maxValueSize) {
    return new Codecs(
        new Envelope(Envelope.Kind.JSON, maxValueSize),
        new Trust(loader, trustedPackages),
        new TransientPolicy(false),
        null);
  }

  /** Stores values by Java serialization, under the same trust rules as JSON. */
  public static Codecs jdk(
      ClassLoader loader, Collection<String> trustedPackages, long maxValueSize) {
    return new Codecs(
        new Envelope(Envelope.Kind.JDK, maxValueSize),
        new Trust(loader, trustedPackages),
        new TransientPolicy(false),
        null);
  }

  /** Stores values by the application's serializer, and checks what it returns. */
  public static Codecs of(RedisSerializer<?> serializer, long maxValueSize) {
    return new Codecs(
        new Envelope(Envelope.Kind.CUSTOM, maxValueSize),
        new Trust(Codecs.class.getClassLoader(), List.of()),
        new TransientPolicy(false),
        serializer);
  }

  /** The same codecs, but for how they compress what they write. */
  public Codecs writing(Compression compression) {
    return new Codecs(envelope.writing(compression), trust, transients, custom);
  }

  /**
   * The same codecs, but storing an association that Hibernate has not fetched as a detached one.
   */
  public Codecs detaching() {
    return new Codecs(envelope, trust.allowingUnfetched(), transients, custom);
  }

  /** The same codecs, but writing null or zero for each transient field. */
  public Codecs droppingTransientFields() {
    return new Codecs(envelope, trust, new TransientPolicy(true), custom);
  }

  /** Returns the codec of a declared type: the same instance for equal types. */
  public Codec forType(ResolvableType declared) {
    return typed.computeIfAbsent(DeclaredType.of(declared), this::create);
  }

  /** Returns the codec for callers that declare no type. */
  public Codec untyped() {
    return untyped;
  }

  private Codec create(DeclaredType type) {
    int hash = ByteBuffer.wrap(Fingerprint.digest(type.toString())).getInt();
    Format format = format(type, slots, () -> trust);
    return new EnvelopeCodec(hash == Codec.UNTYPED ? 1 : hash, envelope, format, format);
  }

  private Format format(DeclaredType type, Slots positions, Supplier<Trust> trusts) {
    return switch (envelope.kind()) {
      case JSON -> new JsonFormat(positions.of(type), trusts, transients, envelope.maxSize());
      case JDK -> new JdkFormat(type, trusts, envelope.maxSize());
      case CUSTOM -> new CustomFormat(Objects.requireNonNull(custom), type);
    };
  }
}
