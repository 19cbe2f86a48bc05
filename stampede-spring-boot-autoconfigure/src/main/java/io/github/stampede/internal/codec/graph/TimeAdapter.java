package io.github.stampede.internal.codec.graph;

import com.fasterxml.jackson.core.JsonToken;
import io.github.stampede.internal.codec.graph.json.TokenReader;
import io.github.stampede.internal.codec.graph.json.TokenWriter;
import java.sql.Timestamp;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.Date;

/**
 * Dates and times, as arrays of numbers: exact to the nanosecond, and far quicker to read than
 * text. Their order gives their stored numbers, so it never changes.
 */
@SuppressWarnings({
  "JavaUtilDate",
  "JavaInstantGetSecondsGetNano",
  "JavaDurationGetSecondsGetNano",
  "JavaLocalDateTimeGetNano",
  "JavaLocalTimeGetNano",
  "JavaPeriodGetDays"
})
enum TimeAdapter implements LeafAdapter {
  INSTANT(Instant.class),
  DURATION(Duration.class),
  PERIOD(Period.class),
  LOCAL_DATE(LocalDate.class),
  LOCAL_TIME(LocalTime.class),
  LOCAL_DATE_TIME(LocalDateTime.class),
  OFFSET_TIME(OffsetTime.class),
  OFFSET_DATE_TIME(OffsetDateTime.class),
  ZONED_DATE_TIME(ZonedDateTime.class),
  YEAR(Year.class),
  YEAR_MONTH(YearMonth.class),
  MONTH_DAY(MonthDay.class),
  ZONE_OFFSET(ZoneOffset.class),
  ZONE_REGION(ZoneId.of("UTC").getClass()),
  DATE(Date.class),
  SQL_DATE(java.sql.Date.class),
  SQL_TIME(java.sql.Time.class),
  SQL_TIMESTAMP(Timestamp.class);

  private final Class<?> type;

  TimeAdapter(Class<?> type) {
    this.type = type;
  }

  @Override
  public Class<?> type() {
    return type;
  }

  @Override
  public boolean mutable() {
    return Date.class.isAssignableFrom(type);
  }

  @Override
  public void write(TokenWriter json, Object value) {
    json.open();
    writeParts(json, value);
    json.close();
  }

  private static void writeParts(TokenWriter json, Object value) {
    if (value instanceof Instant instant) {
      json.numbers(instant.getEpochSecond(), instant.getNano());
    } else if (value instanceof Duration duration) {
      json.numbers(duration.getSeconds(), duration.getNano());
    } else if (value instanceof Period period) {
      json.numbers(period.getYears(), period.getMonths(), period.getDays());
    } else if (value instanceof LocalDate date) {
      json.numbers(date.getYear(), date.getMonthValue(), date.getDayOfMonth());
    } else if (value instanceof LocalTime time) {
      json.numbers(time.toSecondOfDay(), time.getNano());
    } else if (value instanceof LocalDateTime dateTime) {
      writeParts(json, dateTime.toLocalDate());
      writeParts(json, dateTime.toLocalTime());
    } else if (value instanceof OffsetTime time) {
      writeParts(json, time.toLocalTime());
      writeParts(json, time.getOffset());
    } else if (value instanceof OffsetDateTime dateTime) {
      writeParts(json, dateTime.toLocalDateTime());
      writeParts(json, dateTime.getOffset());
    } else if (value instanceof ZonedDateTime dateTime) {
      writeParts(json, dateTime.toOffsetDateTime());
      json.string(dateTime.getZone().getId());
    } else if (value instanceof Year year) {
      json.number(year.getValue());
    } else if (value instanceof YearMonth month) {
      json.numbers(month.getYear(), month.getMonthValue());
    } else if (value instanceof MonthDay day) {
      json.numbers(day.getMonthValue(), day.getDayOfMonth());
    } else if (value instanceof ZoneOffset offset) {
      json.number(offset.getTotalSeconds());
    } else if (value instanceof ZoneId zone) {
      json.string(zone.getId());
    } else if (value instanceof Timestamp timestamp) {
      writeParts(json, timestamp.toInstant());
    } else {
      json.number(((Date) value).getTime());
    }
  }

  @Override
  public Object read(TokenReader json) {
    json.skip(JsonToken.START_ARRAY);
    Object value =
        switch (this) {
          case INSTANT -> instant(json);
          case DURATION -> Duration.ofSeconds(json.number(), json.number());
          case PERIOD -> Period.of(json.integer(), json.integer(), json.integer());
          case LOCAL_DATE -> date(json);
          case LOCAL_TIME -> time(json);
          case LOCAL_DATE_TIME -> dateTime(json);
          case OFFSET_TIME -> OffsetTime.of(time(json), offset(json));
          case OFFSET_DATE_TIME -> OffsetDateTime.of(dateTime(json), offset(json));
          case ZONED_DATE_TIME ->
              ZonedDateTime.ofStrict(dateTime(json), offset(json), ZoneId.of(json.string()));
          case YEAR -> Year.of(json.integer());
          case YEAR_MONTH -> YearMonth.of(json.integer(), json.integer());
          case MONTH_DAY -> MonthDay.of(json.integer(), json.integer());
          case ZONE_OFFSET -> offset(json);
          case ZONE_REGION -> type.cast(ZoneId.of(json.string()));
          case DATE -> new Date(json.number());
          case SQL_DATE -> new java.sql.Date(json.number());
          case SQL_TIME -> new java.sql.Time(json.number());
          case SQL_TIMESTAMP -> Timestamp.from(instant(json));
        };
    json.skip(JsonToken.END_ARRAY);
    return value;
  }

  private static Instant instant(TokenReader json) {
    return Instant.ofEpochSecond(json.number(), json.number());
  }

  private static LocalDate date(TokenReader json) {
    return LocalDate.of(json.integer(), json.integer(), json.integer());
  }

  private static LocalTime time(TokenReader json) {
    return LocalTime.ofNanoOfDay(json.integer() * 1_000_000_000L + json.integer());
  }

  private static LocalDateTime dateTime(TokenReader json) {
    return LocalDateTime.of(date(json), time(json));
  }

  private static ZoneOffset offset(TokenReader json) {
    return ZoneOffset.ofTotalSeconds(json.integer());
  }
}
