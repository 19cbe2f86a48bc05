package io.github.stampede.internal.redis;

import io.github.stampede.internal.redis.connection.Dispatcher;
import io.github.stampede.internal.redis.connection.PlainRequest;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.store.KeyPage;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads one page of a cache's keys that start with a prefix, from one primary after another. */
final class KeyScan {
  /** The hash of the primaries' names, the index of one, and that primary's own cursor. */
  private static final Pattern CURSOR =
      Pattern.compile("(\\w{1,8})-(\\d{1,4})-(\\d{1,20}(@[\\w:]{0,64})?)");

  private static final String START = "0";
  private static final int LARGEST_STEP = 2000;

  /** Ends a page that has found little, so that a request never scans all of a large Redis. */
  private static final int MOST_STEPS = 100;

  private final Dispatcher dispatcher;
  private final RedisKeyNames names;
  private final String cache;
  private final byte[] pattern;
  private final List<String> primaries;
  private final String topology;
  private final Set<String> found = new LinkedHashSet<>();
  private int steps;

  /** The dispatcher must have had a reply, so that it knows its primaries. */
  KeyScan(Dispatcher dispatcher, RedisKeyNames names, String cache, String keyPrefix) {
    this.dispatcher = dispatcher;
    this.names = names;
    this.cache = cache;
    this.pattern = names.entriesStartingWith(cache, keyPrefix);
    this.primaries = dispatcher.primaries().stream().sorted().toList();
    this.topology = Integer.toHexString(primaries.hashCode());
  }

  CompletableFuture<KeyPage> from(@Nullable String cursor) {
    if (cursor == null) {
      return step(0, START, KeyPage.SIZE);
    }
    Matcher parts = CURSOR.matcher(cursor);
    if (!parts.matches()
        || !parts.group(1).equals(topology)
        || Integer.parseInt(parts.group(2)) >= primaries.size()) {
      return CompletableFuture.failedFuture(new IllegalArgumentException(KeyPage.UNKNOWN_CURSOR));
    }
    return step(Integer.parseInt(parts.group(2)), parts.group(3), KeyPage.SIZE);
  }

  private CompletableFuture<KeyPage> step(int primary, String cursor, int count) {
    return dispatcher
        .submit(PlainRequest.scan(primaries.get(primary), cursor, pattern, count))
        .thenCompose(reply -> goOn(primary, Resp.asList(reply), count));
  }

  private CompletableFuture<KeyPage> goOn(int primary, List<?> reply, int count) {
    List<?> matches = Resp.asList(reply.get(1));
    matches.stream()
        .map(key -> names.textOf(cache, (byte[]) key))
        .filter(Objects::nonNull)
        .forEach(found::add);
    String cursor = Resp.asText(reply.get(0));
    int next = cursor.equals(START) ? primary + 1 : primary;
    if (next == primaries.size()) {
      return page(null);
    }
    if (found.size() >= KeyPage.SIZE || ++steps == MOST_STEPS) {
      return page(topology + '-' + next + '-' + cursor);
    }
    boolean sparse = matches.size() < KeyPage.SIZE / 4;
    return step(next, cursor, sparse ? Math.min(LARGEST_STEP, 2 * count) : count);
  }

  private CompletableFuture<KeyPage> page(@Nullable String next) {
    return CompletableFuture.completedFuture(new KeyPage(List.copyOf(found), next));
  }
}
