package io.github.stampede.internal.settings;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A property that sets nothing: whether that is a mistake, and what was meant. */
record UnknownProperty(Property property) {
  /** What Kubernetes and Docker define for a service whose name begins like ours. */
  private static final Pattern SERVICE_LINK =
      Pattern.compile(".*_(SERVICE_HOST|SERVICE_PORT(_.*)?|PORT(_\\d+_.*)?)");

  private static final int MISSING_WORD = 3;

  /** What other caches call our settings. */
  private static final Map<String, String> SYNONYMS =
      Map.of(
          "timetolive",
          "ttl",
          "expire",
          "ttl",
          "expiry",
          "ttl",
          "expireafterwrite",
          "ttl",
          "cachenullvalues",
          "cache-nulls",
          "local",
          "local.enabled",
          "maxsize",
          "local.max-size",
          "prefix",
          "key-prefix",
          "timeout",
          "redis.timeout");

  boolean isMistake() {
    if (property.text().isEmpty()) {
      return false; // A YAML heading with nothing under it.
    }
    if (!property.isAmbient()) {
      return true;
    }
    String group = Spelling.plain(property.words().get(0));
    boolean ours =
        Spelling.isSlip(group, "defaults")
            || (Spelling.isSlip(group, "caches") && property.words().size() > 2)
            || Spelling.isSlip(written(), belowRoot(nearest()));
    return ours && !SERVICE_LINK.matcher(property.name()).matches();
  }

  InvalidSettingsException problem() {
    return new InvalidSettingsException(
        "There is no property %s.".formatted(property),
        "Remove '%s', or correct it: the nearest property is '%s'."
            .formatted(property.name(), nearest()));
  }

  private String written() {
    return String.join(".", property.words());
  }

  private String nearest() {
    List<String> words = new ArrayList<>(property.words());
    int last = words.size() - 1;
    words.set(last, SYNONYMS.getOrDefault(Spelling.plain(words.get(last)), words.get(last)));
    String meant = String.join(".", words);
    // A setting that is spelled right has only been put in the wrong place.
    List<String> moved =
        List.of(Spelling.plain(words.get(last)), Spelling.plain("defaults" + meant));
    String nearest =
        candidates()
            .min(
                Comparator.comparingInt(
                    name ->
                        moved.contains(Spelling.plain(name))
                            ? -moved.lastIndexOf(Spelling.plain(name))
                            : cost(meant, name)))
            .orElseThrow();
    return Property.ROOT + "." + nearest;
  }

  /** Leaving out {@code caches} costs about as much as a few slips. */
  private static int cost(String meant, String name) {
    return Math.min(
        Spelling.distance(meant, name), MISSING_WORD + Spelling.distance("caches" + meant, name));
  }

  /** Names below {@code stampede}, with each leading part of this one taken as a cache's name. */
  private Stream<String> candidates() {
    List<String> words = property.words();
    boolean underCaches = words.size() > 1 && Spelling.distance(words.get(0), "caches") <= 2;
    int first = underCaches ? 1 : 0;
    Stream<String> perCache =
        IntStream.rangeClosed(first + 1, Math.max(words.size() - 1, 2 * first))
            .mapToObj(end -> "caches." + String.join(".", words.subList(first, end)) + ".")
            .flatMap(
                cache -> CacheSettings.PROPERTIES.stream().map(setting -> cache + setting.name()))
            .filter(name -> !Spelling.plain(name).equals(Spelling.plain(written())));
    Stream<String> fixed = Target.fixedNames().map(UnknownProperty::belowRoot);
    return underCaches ? perCache : Stream.concat(fixed, perCache);
  }

  private static String belowRoot(String name) {
    return name.substring(Property.ROOT.length() + 1);
  }
}
