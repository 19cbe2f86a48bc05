package io.github.stampede.internal.codec;

import io.github.stampede.internal.core.Codec;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.springframework.core.ResolvableType;
import org.springframework.data.redis.serializer.RedisSerializer;

/** The codecs of one serializer: one for each declared type, and one for callers that have none. */
public final class Codecs {
  private final Map<DeclaredType, Codec> typed = new ConcurrentHashMap<>();
  private final Function<DeclaredType, Format> formats;
  private final Envelope envelope;
  private final Format untypedWriter;
  private final Codec untyped;

  private Codecs(Envelope envelope, Function<DeclaredType, Format> formats, Format untypedWriter) {
    this.envelope = envelope;
    this.formats = formats;
    this.untypedWriter = untypedWriter;
    this.untyped =
        new EnvelopeCodec(Codec.UNTYPED, envelope, untypedWriter, formats.apply(DeclaredType.ANY));
  }

  /** Stores values as JSON. The trusted packages include the application's own. */
  public static Codecs json(
      ClassLoader loader, Collection<String> trustedPackages, long maxValueSize) {
    Envelope envelope = new Envelope(Envelope.Kind.JSON, maxValueSize);
    Trust trust = new Trust(loader, trustedPackages);
    Slots slots = new Slots(trust);
    return new Codecs(
        envelope,
        type -> new JsonFormat(slots.of(type), () -> trust, envelope.maxSize()),
        new JsonFormat(new Slots(trust).of(DeclaredType.ANY), trust::waived, envelope.maxSize()));
  }

  /** Stores values by Java serialization, under the same trust rules as JSON. */
  public static Codecs jdk(
      ClassLoader loader, Collection<String> trustedPackages, long maxValueSize) {
    Envelope envelope = new Envelope(Envelope.Kind.JDK, maxValueSize);
    Trust trust = new Trust(loader, trustedPackages);
    return new Codecs(
        envelope,
        type -> new JdkFormat(type, () -> trust, envelope.maxSize()),
        new JdkFormat(DeclaredType.ANY, trust::waived, envelope.maxSize()));
  }

  /** Stores values by the application's serializer, and checks what it returns. */
  public static Codecs of(RedisSerializer<?> serializer, long maxValueSize) {
    return new Codecs(
        new Envelope(Envelope.Kind.CUSTOM, maxValueSize),
        type -> new CustomFormat(serializer, type),
        new CustomFormat(serializer, DeclaredType.ANY));
  }

  /** The same codecs, but for how they compress what they write. */
  public Codecs writing(Compression compression) {
    return new Codecs(envelope.writing(compression), formats, untypedWriter);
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
    Format format = formats.apply(type);
    return new EnvelopeCodec(hash == Codec.UNTYPED ? 1 : hash, envelope, format, format);
  }
}
