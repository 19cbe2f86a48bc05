package io.github.stampede.internal.codec;

import io.github.stampede.internal.codec.Envelope.Kind;
import io.github.stampede.internal.codec.graph.DeclaredPositions;
import io.github.stampede.internal.codec.graph.GraphSerializer;
import io.github.stampede.internal.codec.graph.JdkSerializer;
import io.github.stampede.internal.codec.graph.TransientPolicy;
import io.github.stampede.internal.codec.jackson.JacksonSerializers;
import io.github.stampede.internal.codec.type.BodySerializer;
import io.github.stampede.internal.codec.type.ClassAllowList;
import io.github.stampede.internal.codec.type.DeclaredType;
import io.github.stampede.internal.codec.type.Fingerprint;
import io.github.stampede.internal.core.Codec;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.EnumMap;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.core.ResolvableType;
import org.springframework.data.redis.serializer.RedisSerializer;

/**
 * The codecs of one serializer: one for each declared type, and one for callers that have none.
 * They also read what the built-in serializers write, so a change of serializer keeps the cache.
 */
public final class Codecs {
  private final Map<DeclaredType, Codec> typed = new ConcurrentHashMap<>();
  private final Kind kind;
  private final Envelope envelope;
  private final ClassAllowList allowList;
  private final DeclaredPositions positions;
  private final TransientPolicy transients;
  private final JacksonSerializers jackson;
  private final @Nullable RedisSerializer<?> custom;
  private final Codec untyped;

  private Codecs(
      Kind kind,
      Envelope envelope,
      ClassAllowList allowList,
      TransientPolicy transients,
      JacksonSerializers jackson,
      @Nullable RedisSerializer<?> custom) {
    this.kind = kind;
    this.envelope = envelope;
    this.allowList = allowList;
    this.positions = new DeclaredPositions(allowList);
    this.transients = transients;
    this.jackson = jackson;
    this.custom = custom;
    this.untyped = create(Codec.UNTYPED, DeclaredType.ANY);
  }

  /** Stores values as JSON. The trusted packages include the application's own. */
  public static Codecs json(
      ClassLoader loader, Collection<String> trustedPackages, long maxValueSize) {
    ClassAllowList allowList = new ClassAllowList(loader, trustedPackages);
    return new Codecs(
        Kind.JSON,
        new Envelope(maxValueSize, Compression.LZ4),
        allowList,
        new TransientPolicy(false),
        new JacksonSerializers(allowList, null),
        null);
  }

  /** The same codecs, but storing values as JSON. */
  public Codecs writingJson() {
    return new Codecs(Kind.JSON, envelope, allowList, transients, jackson, custom);
  }

  /** The same codecs, but storing values by Java serialization, under the same trust rules. */
  public Codecs writingJdk() {
    return new Codecs(Kind.JDK, envelope, allowList, transients, jackson, custom);
  }

  /** The same codecs, but storing values of a declared type by Jackson. */
  public Codecs writingJackson() {
    return new Codecs(Kind.JACKSON, envelope, allowList, transients, jackson, custom);
  }

  /** The same codecs, but storing values by the application's serializer. */
  public Codecs writing(RedisSerializer<?> serializer) {
    return new Codecs(Kind.CUSTOM, envelope, allowList, transients, jackson, serializer);
  }

  /** The same codecs, but for how they compress what they write. */
  public Codecs writing(Compression compression) {
    Envelope compressing = new Envelope(envelope.maxSize(), compression);
    return new Codecs(kind, compressing, allowList, transients, jackson, custom);
  }

  /** The same codecs, but with the Jackson mapper among these beans, if there is one. */
  public Codecs usingMapperOf(@Nullable BeanFactory beans) {
    return new Codecs(
        kind, envelope, allowList, transients, new JacksonSerializers(allowList, beans), custom);
  }

  /**
   * The same codecs, but storing an association that Hibernate has not fetched as a detached one.
   */
  public Codecs detaching() {
    return new Codecs(kind, envelope, allowList.allowingUnfetched(), transients, jackson, custom);
  }

  /** The same codecs, but writing null or zero for each transient field. */
  public Codecs droppingTransientFields() {
    return new Codecs(kind, envelope, allowList, new TransientPolicy(true), jackson, custom);
  }

  /** Whether values are stored as JSON, which keeps every field or refuses the value. */
  public boolean writesJson() {
    return kind == Kind.JSON;
  }

  /** Returns the codec of a declared type: the same instance for equal types. */
  public Codec forType(ResolvableType declared) {
    return typed.computeIfAbsent(DeclaredType.of(declared), type -> create(shapeOf(type), type));
  }

  /** Returns the codec for callers that declare no type. */
  public Codec untyped() {
    return untyped;
  }

  private static int shapeOf(DeclaredType type) {
    int hash = ByteBuffer.wrap(Fingerprint.digest(type.toString())).getInt();
    return hash == Codec.UNTYPED ? 1 : hash;
  }

  private Codec create(int shape, DeclaredType type) {
    Map<Kind, BodySerializer> readers = serializers(type, positions, () -> allowList);
    // An untyped write admits any class of its value. Positions remember the classes that they
    // meet, so it does not share those of the readers.
    Map<Kind, BodySerializer> writers =
        shape == Codec.UNTYPED
            ? serializers(type, new DeclaredPositions(allowList), allowList::forUntypedWrite)
            : readers;
    // With no type to read into, Jackson would give back maps in place of objects.
    Kind written = kind == Kind.JACKSON && type.equals(DeclaredType.ANY) ? Kind.JSON : kind;
    BodySerializer writer = Objects.requireNonNull(writers.get(written));
    return new EnvelopeCodec(shape, envelope, written, writer, readers);
  }

  private Map<Kind, BodySerializer> serializers(
      DeclaredType type, DeclaredPositions positions, Supplier<ClassAllowList> allowLists) {
    Map<Kind, BodySerializer> all = new EnumMap<>(Kind.class);
    all.put(
        Kind.JSON,
        new GraphSerializer(positions.of(type), allowLists, transients, envelope.maxSize()));
    all.put(Kind.JDK, new JdkSerializer(type, allowLists, envelope.maxSize()));
    all.put(Kind.JACKSON, jackson.forType(type));
    if (custom != null) {
      all.put(Kind.CUSTOM, new CustomSerializer(custom, type));
    }
    return all;
  }
}
