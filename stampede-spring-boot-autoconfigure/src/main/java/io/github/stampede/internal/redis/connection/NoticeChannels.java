package io.github.stampede.internal.redis.connection;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Chooses the channels that a node subscribes to, so that an eviction reaches only the nodes that
 * care. Every notice is published twice: on the database's channel, and on either the channel for
 * all nodes or that of one cache. For any thread.
 */
final class NoticeChannels {
  /** Some clients open a connection for every few channels. */
  static final int MOST_CACHES = 32;

  private final Set<String> followed = new HashSet<>();
  private Choice subscribed = Choice.EVERYTHING;
  private volatile boolean incomplete;

  /** Either the database's channel, or the one for all nodes and those of some caches. */
  record Choice(boolean everything, Set<String> caches) {
    static final Choice EVERYTHING = new Choice(true, Set.of());

    boolean covers(Set<String> followed) {
      return everything || caches.containsAll(followed);
    }

    List<byte[]> names(ConnectionContext context) {
      String database = Resp.asText(context.channel());
      List<byte[]> names = new ArrayList<>();
      names.add(Resp.bytes(everything ? database : database + ":all"));
      caches.forEach(
          cache -> names.add(Resp.bytes(database + ":cache:" + context.names().escape(cache))));
      return names;
    }
  }

  synchronized void follow(String cache) {
    if (followed.size() <= MOST_CACHES) {
      followed.add(cache);
    }
    incomplete = !subscribed.covers(followed);
  }

  synchronized boolean followsAny() {
    return !followed.isEmpty();
  }

  synchronized Choice narrowest() {
    return followed.size() > MOST_CACHES
        ? Choice.EVERYTHING
        : new Choice(false, Set.copyOf(followed));
  }

  /**
   * Notes the channels that are heard from now on.
   *
   * @param afterGap run first, if evictions of a followed cache may have been missed until now
   */
  synchronized void subscribedTo(Choice choice, Runnable afterGap) {
    if (incomplete) {
      afterGap.run();
    }
    subscribed = choice;
    incomplete = !choice.covers(followed);
  }

  /** Whether the node follows a cache whose evictions it does not hear yet. */
  boolean isIncomplete() {
    return incomplete;
  }
}
