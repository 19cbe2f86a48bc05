package io.github.stampede.internal.config;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Compares names as people and environment variables spell them. Without it, some typos would pass
 * and others would get no remedy ({@code BadPropertyTest}).
 */
final class Spelling {
  private static final Pattern PUNCTUATION = Pattern.compile("[^\\p{L}\\p{M}\\p{N}]");

  private Spelling() {}

  /** What all spellings of a name have in common. */
  static String plain(String name) {
    return PUNCTUATION.matcher(name).replaceAll("").toLowerCase(Locale.ROOT);
  }

  /** Whether the written name is one letter from the right one, or two if that is long. */
  static boolean isTypo(String written, String right) {
    return distance(written, right) <= (plain(right).length() < 10 ? 1 : 2);
  }

  /** The property that an unknown name misspells, or else puts under the wrong heading. */
  static Optional<String> nearestProperty(List<String> words) {
    if (words.size() > 1 && words.get(0).equals("caches") && words.get(1).matches("\\[\\d+]")) {
      return Optional.of("caches.<name>.ttl"); // A YAML list in place of a map.
    }
    String cache = words.get(words.size() > 1 && isTypo(words.get(0), "caches") ? 1 : 0);
    List<String> known =
        Stream.concat(
                SettingName.withoutCache().map(name -> name.substring("stampede.".length())),
                CacheSettings.PROPERTIES.stream()
                    .map(each -> "caches." + cache + "." + each.name()))
            .toList();
    String written = String.join(".", words).replace("time-to-live", "ttl");
    return Stream.<Predicate<String>>of(
            name -> name.equals("defaults." + written),
            name -> isTypo(written, name),
            name -> name.endsWith("." + written),
            name -> written.endsWith("." + name),
            name -> name.startsWith(written + "."))
        .flatMap(rule -> known.stream().filter(rule))
        .findFirst();
  }

  /** How many letters must be added, dropped, changed or swapped with their neighbour. */
  private static int distance(String one, String other) {
    String a = plain(one);
    String b = plain(other);
    int[][] cost = new int[a.length() + 1][b.length() + 1];
    for (int i = 0; i <= a.length(); i++) {
      for (int j = 0; j <= b.length(); j++) {
        if (i == 0 || j == 0) {
          cost[i][j] = i + j;
          continue;
        }
        int changed = cost[i - 1][j - 1] + (a.charAt(i - 1) == b.charAt(j - 1) ? 0 : 1);
        cost[i][j] = Math.min(changed, 1 + Math.min(cost[i - 1][j], cost[i][j - 1]));
        if (i > 1
            && j > 1
            && a.charAt(i - 1) == b.charAt(j - 2)
            && a.charAt(i - 2) == b.charAt(j - 1)) {
          cost[i][j] = Math.min(cost[i][j], cost[i - 2][j - 2] + 1);
        }
      }
    }
    return cost[a.length()][b.length()];
  }
}
