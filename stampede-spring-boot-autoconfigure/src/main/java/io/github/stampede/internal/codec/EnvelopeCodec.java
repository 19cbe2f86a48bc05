package io.github.stampede.internal.codec;

import io.github.stampede.internal.codec.type.BodySerializer;
import io.github.stampede.internal.codec.type.EncodingException;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.UnreadableException;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Puts a serializer's bodies into envelopes, and turns every failure into an {@code
 * UnstorableException} or an {@link UnreadableException}.
 */
final class EnvelopeCodec implements Codec {
  private static final Logger LOG = LoggerFactory.getLogger(Codecs.class);
  private static final int MAX_WARNINGS = 100;

  private final Set<String> warned = ConcurrentHashMap.newKeySet();
  private final int shape;
  private final Envelope envelope;
  private final Envelope.Kind kind;
  private final BodySerializer writer;
  private final Map<Envelope.Kind, BodySerializer> readers;

  EnvelopeCodec(
      int shape,
      Envelope envelope,
      Envelope.Kind kind,
      BodySerializer writer,
      Map<Envelope.Kind, BodySerializer> readers) {
    this.shape = shape;
    this.envelope = envelope;
    this.kind = kind;
    this.writer = writer;
    this.readers = readers;
  }

  @Override
  public int shape() {
    return shape;
  }

  @Override
  public Encoded encode(Object value) {
    try {
      Encoded body = writer.write(value);
      return new Encoded(envelope.seal(kind, body.bytes()), body.immutable());
    } catch (EncodingException failure) {
      throw failure.toUnstorable(value.getClass());
    } catch (StackOverflowError e) {
      throw EncodingException.tooDeep().toUnstorable(value.getClass());
    } catch (RuntimeException | LinkageError | AssertionError e) {
      throw EncodingException.failed(e).toUnstorable(value.getClass());
    }
  }

  @Override
  public Decoded decode(byte[] bytes, int offset, int length) {
    try {
      return envelope.open(bytes, offset, length, readers);
    } catch (UnreadableException e) {
      throw e;
    } catch (EncodingException.Untrusted e) {
      // A typed reader goes on to load, and its own write warns. An untyped one would just miss.
      if (shape == UNTYPED && warned.size() < MAX_WARNINGS && warned.add(e.reason())) {
        LOG.warn(
            "A cached value was read without a declared type and counts as a miss: {}", e.reason());
      }
      throw new UnreadableException(e.reason());
    } catch (EncodingException e) {
      throw new UnreadableException(e.reason());
    } catch (RuntimeException | LinkageError | AssertionError | StackOverflowError e) {
      // Constructors, hashCode and readObject of the value's classes may throw anything.
      throw new UnreadableException("The value could not be rebuilt: " + e.getClass().getName());
    }
  }
}
