package io.github.stampede.internal.codec.graph;

import io.github.stampede.internal.codec.graph.json.TokenReader;
import io.github.stampede.internal.codec.graph.json.TokenWriter;
import io.github.stampede.internal.codec.type.EncodingException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.util.Currency;
import java.util.Locale;
import java.util.UUID;

/** The JDK's simple value types. Their order gives their stored numbers, so it never changes. */
enum ScalarAdapter implements LeafAdapter {
  INTEGER(Integer.class),
  SHORT(Short.class),
  BYTE(Byte.class),
  CHARACTER(Character.class),
  DOUBLE(Double.class),
  FLOAT(Float.class),
  BIG_DECIMAL(BigDecimal.class),
  BIG_INTEGER(BigInteger.class),
  UNIQUE_ID(UUID.class),
  RESOURCE_ID(URI.class),
  CURRENCY(Currency.class),
  LOCALE(Locale.class),
  STRING(String.class),
  BOOLEAN(Boolean.class),
  LONG(Long.class);

  private final Class<?> type;

  ScalarAdapter(Class<?> type) {
    this.type = type;
  }

  @Override
  public Class<?> type() {
    return type;
  }

  @Override
  public void write(TokenWriter json, Object value) {
    switch (this) {
      case BOOLEAN, LONG, INTEGER, SHORT, BYTE, BIG_DECIMAL, BIG_INTEGER ->
          writeLiteral(json, value);
      case DOUBLE, FLOAT -> {
        if (Double.isFinite(((Number) value).doubleValue())) {
          writeLiteral(json, value);
        } else {
          json.string(value.toString());
        }
      }
      case STRING, CHARACTER, UNIQUE_ID, RESOURCE_ID, CURRENCY -> json.string(value.toString());
      case LOCALE -> json.string(localeText((Locale) value));
    }
  }

  @Override
  public Object read(TokenReader json) {
    return switch (this) {
      case STRING -> json.string();
      case BOOLEAN -> json.bool();
      case LONG -> json.number();
      case INTEGER -> json.integer();
      case SHORT -> (short) json.integer();
      case BYTE -> (byte) json.integer();
      case CHARACTER -> json.string().charAt(0);
      case DOUBLE -> Double.parseDouble(json.numberText());
      case FLOAT -> Float.parseFloat(json.numberText());
      case BIG_DECIMAL -> json.decimal();
      case BIG_INTEGER -> new BigInteger(json.numberText());
      case UNIQUE_ID -> UUID.fromString(json.string());
      case RESOURCE_ID -> URI.create(json.string());
      case CURRENCY -> Currency.getInstance(json.string());
      case LOCALE -> locale(json.string());
    };
  }

  private static void writeLiteral(TokenWriter json, Object value) {
    String text = value.toString();
    if (text.length() > TokenReader.MAX_NUMBER_LENGTH) {
      throw EncodingException.of(
          value.getClass(),
          "has more than " + TokenReader.MAX_NUMBER_LENGTH + " digits. Store it as a byte array.");
    }
    json.literal(text);
  }

  /**
   * A language tag, or the three parts of an ill-formed locale such as {@code new Locale("en_US")}.
   */
  private static String localeText(Locale locale) {
    String tag = locale.toLanguageTag();
    return locale(tag).equals(locale)
        ? tag
        : String.join("|", locale.getLanguage(), locale.getCountry(), locale.getVariant());
  }

  private static Locale locale(String text) {
    String[] parts = text.split("\\|", 3);
    return parts.length == 3
        ? new Locale(parts[0], parts[1], parts[2])
        : Locale.forLanguageTag(text);
  }
}
