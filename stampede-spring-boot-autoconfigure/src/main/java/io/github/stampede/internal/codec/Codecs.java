package io.github.stampede.internal.codec;

import io.github.stampede.internal.codec.graph.DeclaredPositions;
import io.github.stampede.internal.codec.graph.GraphSerializer;
import io.github.stampede.internal.codec.graph.JdkSerializer;
import io.github.stampede.internal.codec.graph.TransientPolicy;
import io.github.stampede.internal.codec.type.BodySerializer;
import io.github.stampede.internal.codec.type.ClassAllowList;
import io.github.stampede.internal.codec.type.DeclaredType;
import io.github.stampede.internal.codec.type.Fingerprint;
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
  private final ClassAllowList allowList;
  private final DeclaredPositions positions;
  private final TransientPolicy transients;
  private final @Nullable RedisSerializer<?> custom;
  private final Codec untyped;

  private Codecs(
      Envelope envelope,
      ClassAllowList allowList,
      TransientPolicy transients,
      @Nullable RedisSerializer<?> custom) {
    this.envelope = envelope;
    this.allowList = allowList;
    this.positions = new DeclaredPositions(allowList);
    this.transients = transients;
    this.custom = custom;
    this.untyped =
        new EnvelopeCodec(
            Codec.UNTYPED,
            envelope,
            serializer(
                DeclaredType.ANY, new DeclaredPositions(allowList), allowList::forUntypedWrite),
            serializer(DeclaredType.ANY, positions, () -> allowList));
  }

  /** Stores values as JSON. The trusted packages include the application's own. */
  public static Codecs json(
      ClassLoader loader, Collection<String> trustedPackages, long maxValueSize) {
    return new Codecs(
        new Envelope(Envelope.Kind.JSON, maxValueSize),
        new ClassAllowList(loader, trustedPackages),
        new TransientPolicy(false),
        null);
  }

  /** Stores values by Java serialization, under the same trust rules as JSON. */
  public static Codecs jdk(
      ClassLoader loader, Collection<String> trustedPackages, long maxValueSize) {
    return new Codecs(
        new Envelope(Envelope.Kind.JDK, maxValueSize),
        new ClassAllowList(loader, trustedPackages),
        new TransientPolicy(false),
        null);
  }

  /** Stores values by the application's serializer, and checks what it returns. */
  public static Codecs of(RedisSerializer<?> serializer, long maxValueSize) {
    return new Codecs(
        new Envelope(Envelope.Kind.CUSTOM, maxValueSize),
        new ClassAllowList(Codecs.class.getClassLoader(), List.of()),
        new TransientPolicy(false),
        serializer);
  }

  /** The same codecs, but for how they compress what they write. */
  public Codecs writing(Compression compression) {
    return new Codecs(envelope.writing(compression), allowList, transients, custom);
  }

  /**
   * The same codecs, but storing an association that Hibernate has not fetched as a detached one.
   */
  public Codecs detaching() {
    return new Codecs(envelope, allowList.allowingUnfetched(), transients, custom);
  }

  /** The same codecs, but writing null or zero for each transient field. */
  public Codecs droppingTransientFields() {
    return new Codecs(envelope, allowList, new TransientPolicy(true), custom);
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
    BodySerializer serializer = serializer(type, positions, () -> allowList);
    return new EnvelopeCodec(hash == Codec.UNTYPED ? 1 : hash, envelope, serializer, serializer);
  }

  private BodySerializer serializer(
      DeclaredType type, DeclaredPositions positions, Supplier<ClassAllowList> allowLists) {
    return switch (envelope.kind()) {
      case JSON ->
          new GraphSerializer(positions.of(type), allowLists, transients, envelope.maxSize());
      case JDK -> new JdkSerializer(type, allowLists, envelope.maxSize());
      case CUSTOM -> new CustomSerializer(Objects.requireNonNull(custom), type);
    };
  }
}
