package io.github.stampede.benchmarks.parts;

import io.github.stampede.benchmarks.report.Table;
import io.github.stampede.internal.codec.Codecs;
import io.github.stampede.internal.codec.Compression;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.redisson.codec.ZStdCodec;

/** The sizes of values of other kinds than the product. None went into Zstandard's dictionary. */
final class Payloads {
  private static final int SAMPLES = 200;
  private static final List<Compression> COMPRESSIONS =
      List.of(Compression.NONE, Compression.LZ4, Compression.DEFLATE, Compression.ZSTD);
  private static final List<String> ZONES = ZoneId.getAvailableZoneIds().stream().sorted().toList();

  record Payment(UUID id, Instant at, BigDecimal amount, String zone) {}

  private Payloads() {}

  static Table table() {
    Map<String, Function<SplittableRandom, Object>> kinds = new LinkedHashMap<>();
    kinds.put("10 payments", random -> listOf(10, random, Payloads::payment));
    kinds.put("200 readings", random -> listOf(200, random, any -> any.nextInt(9_999) / 100.0));
    kinds.put("German text", random -> countries(random, Locale.GERMAN));
    kinds.put("Japanese text", random -> countries(random, Locale.JAPANESE));
    Codecs codecs = Codecs.json(Payloads.class.getClassLoader(), List.of("io.github"), 1 << 20);
    ZStdCodec redisson = new ZStdCodec();
    Table table = new Table("Bytes", "`none`", "`lz4`", "`deflate`", "`zstd`", "Redisson");
    kinds.forEach(
        (name, kind) -> {
          List<Object> values = listOf(SAMPLES, new SplittableRandom(1), kind);
          List<Object> row = new ArrayList<>(List.of(name));
          for (Compression compression : COMPRESSIONS) {
            Codecs writer = codecs.writing(compression);
            row.add(mean(values, value -> writer.untyped().encode(value).bytes().length));
          }
          row.add(mean(values, value -> sizeIn(redisson, value)));
          table.row(row.toArray());
        });
    return table;
  }

  private static Payment payment(SplittableRandom random) {
    return new Payment(
        new UUID(random.nextLong(), random.nextLong()),
        Instant.ofEpochMilli(1_700_000_000_000L + random.nextLong(30_000_000_000L)),
        BigDecimal.valueOf(random.nextInt(1_000_000), 2),
        ZONES.get(random.nextInt(ZONES.size())));
  }

  /** The JDK's names of countries, as real text in any language. */
  private static String countries(SplittableRandom random, Locale language) {
    String[] codes = Locale.getISOCountries();
    return random
        .ints(60, 0, codes.length)
        .mapToObj(i -> new Locale.Builder().setRegion(codes[i]).build().getDisplayCountry(language))
        .collect(Collectors.joining(", "));
  }

  private static List<Object> listOf(
      int size, SplittableRandom random, Function<SplittableRandom, Object> item) {
    return Stream.generate(() -> item.apply(random))
        .limit(size)
        .collect(Collectors.toCollection(ArrayList::new));
  }

  private static int sizeIn(ZStdCodec codec, Object value) {
    try {
      ByteBuf encoded = codec.getValueEncoder().encode(value);
      int size = encoded.readableBytes();
      encoded.release();
      return size;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static long mean(List<Object> values, ToIntFunction<Object> size) {
    return Math.round(values.stream().mapToInt(size).average().orElseThrow());
  }
}
