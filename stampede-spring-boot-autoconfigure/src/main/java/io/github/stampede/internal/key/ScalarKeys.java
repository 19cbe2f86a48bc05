package io.github.stampede.internal.key;

import io.github.stampede.internal.codec.type.Classes;
import io.github.stampede.internal.codec.type.Fields;
import java.io.File;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.net.InetAddress;
import java.net.URI;
import java.net.URL;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.sql.Timestamp;
import java.time.Instant;
import java.time.ZoneId;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalAmount;
import java.util.Calendar;
import java.util.Currency;
import java.util.Date;
import java.util.List;
import java.util.Locale;
import java.util.TimeZone;
import java.util.UUID;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The plain text of keys that have no parts. */
public final class ScalarKeys {
  private static final List<Class<?>> PRINTED =
      List.of(
          CharSequence.class,
          Number.class,
          Boolean.class,
          Character.class,
          UUID.class,
          TemporalAccessor.class,
          TemporalAmount.class,
          ZoneId.class,
          Locale.class,
          Currency.class,
          URI.class,
          URL.class,
          Charset.class,
          Path.class,
          File.class);

  private static final ClassValue<Boolean> IS_PRINTED =
      Classes.perClass(
          type ->
              Fields.belongsToJdk(type)
                  && PRINTED.stream().anyMatch(printed -> printed.isAssignableFrom(type)));

  private ScalarKeys() {}

  /** Returns the text, or null if the key is no scalar. */
  @SuppressWarnings("JavaUtilDate")
  public static @Nullable String text(Object key) {
    if (key instanceof Enum<?> constant) {
      return constant.name();
    }
    if (key instanceof Double || key instanceof Float) {
      return floating((Number) key);
    }
    if (IS_PRINTED.get(key.getClass())) {
      return key.toString();
    }
    if (key instanceof Date date) {
      // Its own text depends on the JVM's time zone, and drops the milliseconds.
      return (date instanceof Timestamp ? date.toInstant() : Instant.ofEpochMilli(date.getTime()))
          .toString();
    }
    if (key instanceof Calendar calendar) {
      return calendar.toInstant() + "[" + calendar.getTimeZone().getID() + "]";
    }
    if (key instanceof TimeZone zone) {
      return zone.getID();
    }
    if (key instanceof InetAddress address) {
      return address.getHostAddress();
    }
    if (key instanceof Pattern pattern) {
      return pattern.pattern() + "/" + pattern.flags();
    }
    return key instanceof Class<?> type && !type.isHidden() ? type.getName() : null;
  }

  /** The fewest digits that identify the number. Double.toString changed its digits in JDK 19. */
  private static String floating(Number number) {
    double value = number.doubleValue();
    if (value == 0 || !Double.isFinite(value)) {
      return number.toString();
    }
    BigDecimal exact = new BigDecimal(value);
    for (int digits = 1; ; digits++) {
      BigDecimal rounded = exact.round(new MathContext(digits, RoundingMode.HALF_EVEN));
      String text = rounded.toString();
      if ((number instanceof Float ? Float.parseFloat(text) : Double.parseDouble(text)) == value) {
        return rounded.scale() <= 0 && Math.abs(value) < 1e7
            ? rounded.toPlainString() + ".0"
            : text;
      }
    }
  }
}
