package io.github.stampede.internal.codec.graph.json;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonFactoryBuilder;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.SerializableString;
import com.fasterxml.jackson.core.io.CharacterEscapes;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import io.github.stampede.internal.codec.type.EncodingException;
import java.io.IOException;
import java.io.StringWriter;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.util.function.ThrowingConsumer;

/**
 * Jackson's generator, limited to a size and to the escapes that every release reads. The bare
 * generator fails {@code StoredFormatTest}, and runs out of memory in {@code RefusedValuesTest}.
 */
public final class TokenWriter {
  private static final JsonFactory FACTORY =
      new JsonFactoryBuilder()
          .characterEscapes(new FirstReleaseEscapes())
          .disable(JsonWriteFeature.WRITE_HEX_UPPER_CASE)
          .build();

  private static final Pattern UNPAIRED_SURROGATE = Pattern.compile("\\p{Cs}");

  private final StringWriter text = new StringWriter();
  private final JsonGenerator generator;
  private final int maxSize;
  private final int sizeBefore;

  public TokenWriter(int maxSize) {
    this(maxSize, 0);
  }

  private TokenWriter(int maxSize, int sizeBefore) {
    this.maxSize = maxSize;
    this.sizeBefore = sizeBefore;
    try {
      this.generator = FACTORY.createGenerator(text);
    } catch (IOException e) {
      throw EncodingException.failed(e);
    }
  }

  /** Returns a writer for the next value, whose text the caller may add here or discard. */
  public TokenWriter draft() {
    return new TokenWriter(maxSize, size());
  }

  public void open() {
    write(JsonGenerator::writeStartArray);
  }

  public void close() {
    write(JsonGenerator::writeEndArray);
  }

  public void number(long value) {
    write(json -> json.writeNumber(value));
  }

  public void numbers(long... values) {
    for (long value : values) {
      number(value);
    }
  }

  /** Writes a value that is already JSON. */
  public void literal(String value) {
    write(json -> json.writeRawValue(value));
  }

  public void string(String value) {
    write(json -> json.writeString(value));
  }

  public void binary(byte[] value) {
    if (value.length > maxSize - size()) {
      throw EncodingException.tooLarge(maxSize);
    }
    write(json -> json.writeBinary(value));
  }

  public boolean isTooLarge() {
    return size() > maxSize;
  }

  public int maxSize() {
    return maxSize;
  }

  /** Ends the text and returns it. */
  public String finish() {
    write(JsonGenerator::close);
    return text.toString();
  }

  public byte[] finishAsBytes() {
    String json = finish();
    byte[] bytes = json.getBytes(StandardCharsets.UTF_8);
    if (new String(bytes, StandardCharsets.UTF_8).equals(json)) {
      return bytes;
    }
    // A surrogate without its partner has no UTF-8 form.
    return UNPAIRED_SURROGATE
        .matcher(json)
        .replaceAll(match -> "\\\\u" + HexFormat.of().toHexDigits(match.group().charAt(0)))
        .getBytes(StandardCharsets.UTF_8);
  }

  /** In characters. The envelope checks the bytes. */
  private int size() {
    return sizeBefore + text.getBuffer().length() + generator.getOutputBuffered();
  }

  private void write(ThrowingConsumer<JsonGenerator> step) {
    step.accept(generator);
    if (isTooLarge()) {
      throw EncodingException.tooLarge(maxSize);
    }
  }

  /** Of the control characters, the first release reads a short escape only for the line feed. */
  private static final class FirstReleaseEscapes extends CharacterEscapes {
    private static final long serialVersionUID = 1;

    private final int[] codes = standardAsciiEscapesForJSON();

    FirstReleaseEscapes() {
      "\b\t\f\r".chars().forEach(control -> codes[control] = ESCAPE_STANDARD);
    }

    @Override
    public int[] getEscapeCodesForAscii() {
      return codes;
    }

    @Override
    public @Nullable SerializableString getEscapeSequence(int character) {
      return null;
    }
  }
}
