package io.github.stampede.internal.codec.graph.json;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import io.github.stampede.internal.core.UnreadableException;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.Arrays;
import org.springframework.util.function.ThrowingFunction;

/**
 * Jackson's parser, kept one token ahead, for a caller that knows what must come next. The bare
 * parser converts tokens, which fails {@code DamagedBytesTest}, and its limits fail {@code
 * StoredFormatTest}.
 */
public final class TokenReader implements AutoCloseable {
  /** Parsing a number takes time quadratic in its length. */
  public static final int MAX_NUMBER_LENGTH = 10_000;

  // The envelope has already limited the size.
  private static final JsonFactory FACTORY =
      JsonFactory.builder()
          .streamReadConstraints(
              StreamReadConstraints.builder()
                  .maxStringLength(Integer.MAX_VALUE)
                  .maxNumberLength(MAX_NUMBER_LENGTH)
                  .build())
          .build();

  private final JsonParser parser;

  public TokenReader(byte[] bytes, int offset, int length) {
    try {
      parser = FACTORY.createParser(bytes, offset, length);
      parser.nextToken();
    } catch (IOException e) {
      throw malformed();
    }
  }

  public static UnreadableException malformed() {
    return new UnreadableException("The body is malformed");
  }

  public boolean isAtEnd() {
    return !parser.hasCurrentToken();
  }

  public JsonToken peek() {
    require(!isAtEnd());
    return parser.currentToken();
  }

  public void skip(JsonToken token) {
    require(peek() == token);
    advance();
  }

  public boolean skipIf(JsonToken token) {
    boolean found = peek() == token;
    if (found) {
      advance();
    }
    return found;
  }

  public boolean bool() {
    return take(JsonParser::getBooleanValue);
  }

  public int integer() {
    return Math.toIntExact(number());
  }

  public long number() {
    require(peek() == JsonToken.VALUE_NUMBER_INT);
    try {
      long number = parser.getLongValue();
      advance();
      return number;
    } catch (IOException e) {
      throw malformed();
    }
  }

  public BigDecimal decimal() {
    return take(JsonParser::getDecimalValue);
  }

  /** The text of a number, or of a string such as {@code "NaN"}. */
  public String numberText() {
    require(peek().isScalarValue());
    String text = take(JsonParser::getText);
    require(text.length() <= MAX_NUMBER_LENGTH);
    return text;
  }

  public String string() {
    require(peek() == JsonToken.VALUE_STRING);
    try {
      String text = parser.getText();
      advance();
      return text;
    } catch (IOException e) {
      throw malformed();
    }
  }

  /** Skips the string that comes next if it has these characters, without making a copy of it. */
  public boolean skipIf(char[] text) {
    try {
      char[] next = parser.getTextCharacters();
      int from = parser.getTextOffset();
      if (!Arrays.equals(next, from, from + parser.getTextLength(), text, 0, text.length)) {
        return false;
      }
    } catch (IOException e) {
      throw malformed();
    }
    advance();
    return true;
  }

  public byte[] binary() {
    return take(JsonParser::getBinaryValue);
  }

  @Override
  public void close() {
    try {
      parser.close();
    } catch (IOException e) {
      throw malformed();
    }
  }

  private void advance() {
    try {
      parser.nextToken();
    } catch (IOException e) {
      throw malformed();
    }
  }

  /** For the rarer tokens. It boxes, and the compiler cannot inline its many getters. */
  private <T> T take(ThrowingFunction<JsonParser, T> getter) {
    try {
      T value = getter.applyWithException(parser);
      parser.nextToken();
      return value;
    } catch (Exception e) {
      throw malformed();
    }
  }

  private static void require(boolean wellFormed) {
    if (!wellFormed) {
      throw malformed();
    }
  }
}
