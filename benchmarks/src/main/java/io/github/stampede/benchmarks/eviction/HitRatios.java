package io.github.stampede.benchmarks.eviction;

import io.github.stampede.benchmarks.report.Table;
import io.github.stampede.internal.core.Policy.Local.Eviction;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Replays each trace against each policy, and writes the table into the manual. */
public final class HitRatios {
  private static final Path PAGE = Path.of("docs", "hot-keys.md");
  private static final Pattern SECTION =
      Pattern.compile("(?s)(?<=<!-- begin hit-ratios -->).*(?=<!-- end hit-ratios -->)");

  private HitRatios() {}

  public static void main(String[] args) throws IOException {
    if (!SECTION.matcher(Files.readString(PAGE)).find()) {
      throw new IllegalStateException(
          PAGE + " lacks the comments that begin and end the section 'hit-ratios'. Put them back.");
    }
    Map<String, List<CompletableFuture<String>>> rows = new LinkedHashMap<>();
    for (Eviction eviction : Eviction.values()) {
      rows.put(
          "`" + eviction.name().toLowerCase(Locale.ROOT) + "`",
          start(keys -> LocalReplay.run(eviction, keys)));
    }
    for (String policy : List.of("allkeys-lru", "allkeys-lfu")) {
      rows.put("Redis `" + policy + "`", start(keys -> RedisReplay.run(policy, keys)));
    }
    Table table =
        new Table(
            Stream.concat(
                    Stream.of("Policy"), Stream.of(Trace.values()).map(trace -> trace.heading))
                .toArray(String[]::new));
    rows.forEach(
        (policy, cells) ->
            table.row(
                Stream.concat(Stream.of(policy), cells.stream().map(CompletableFuture::join))
                    .toArray()));
    Files.writeString(
        PAGE,
        SECTION
            .matcher(Files.readString(PAGE))
            .replaceFirst(Matcher.quoteReplacement("\n\n" + table + "\n")));
    System.out.println(table + "\nWrote " + PAGE);
  }

  /** Each on a thread of its own, since a replay on Redis mostly waits. */
  private static List<CompletableFuture<String>> start(Function<int[], boolean[]> replay) {
    return Stream.of(Trace.values())
        .map(
            trace ->
                CompletableFuture.supplyAsync(
                    () -> Math.round(100 * trace.hitRatio(replay.apply(trace.keys()))) + "%",
                    task -> new Thread(task).start()))
        .toList();
  }
}
