package io.github.stampede.internal.redis.connection;

import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells the operator what is wrong with Redis and what to do, once for each trouble. */
final class OutageLog {
  private static final Logger log =
      LoggerFactory.getLogger("io.github.stampede.internal.redis.RedisStore");
  private static final Pattern POLICY =
      Pattern.compile("^maxmemory_policy:(\\S+)", Pattern.MULTILINE);
  private static final Pattern UNLIMITED = Pattern.compile("^maxmemory:0\\s", Pattern.MULTILINE);
  private static final long REMINDER_NANOS = TimeUnit.MINUTES.toNanos(10);
  private static final long RECENT_NANOS = TimeUnit.SECONDS.toNanos(30);

  private final BooleanSupplier factoryIsRunning;
  private final Map<String, Set<String>> outages = new HashMap<>();
  private final Map<ErrorReply.Kind, Long> refusedAt = new EnumMap<>(ErrorReply.Kind.class);
  private volatile @Nullable Refusal lastRefusal;
  private boolean lateReplyReported;
  private boolean publishRefused;
  private volatile @Nullable String subscriptionFailure;
  private boolean policyReported;

  private record Refusal(long at, String text) {}

  OutageLog(BooleanSupplier factoryIsRunning) {
    this.factoryIsRunning = factoryIsRunning;
  }

  void outage(String primary, Throwable cause) {
    if (!factoryIsRunning.getAsBoolean()) {
      log.debug("Caching without Redis while its connection factory is not running");
      return;
    }
    ErrorReply refusal = ErrorReply.within(cause);
    String remedy =
        switch (refusal == null ? ErrorReply.Kind.OTHER : refusal.kind()) {
          case CREDENTIALS -> " Check spring.data.redis.username and spring.data.redis.password.";
          case FORBIDDEN ->
              " The user's ACL must allow scripts, and the commands and keys listed in docs/redis.md.";
          case READ_ONLY -> " Point spring.data.redis.* at the primary.";
          case REDIRECTED ->
              " This server is part of a Cluster: set spring.data.redis.cluster.nodes.";
          default -> "";
        };
    Set<String> told = outages.computeIfAbsent(primary, unused -> new HashSet<>());
    if ((told.isEmpty() || !remedy.isEmpty()) && told.add(remedy)) {
      log.warn(
          "Redis at {} is unavailable: {}.{} Until it is back, this node loads for itself and keeps values briefly.",
          primary,
          ErrorReply.reasonOf(cause),
          remedy);
    }
    log.debug("Redis at {} failed", primary, cause);
  }

  void recovery(String primary) {
    if (outages.remove(primary) != null) {
      log.info("Redis at {} is available again.", primary);
    }
  }

  void replacement(String primary) {
    if (outages.remove(primary) != null) {
      log.info(
          "The keys of Redis at {} are available again, from the Cluster's current primaries.",
          primary);
    }
  }

  /** A refusal of one command that is no outage. */
  void refusal(String address, ErrorReply refusal) {
    String remedy =
        switch (refusal.kind()) {
          case FULL ->
              " It is full, so new values are not cached. Raise maxmemory, or set maxmemory-policy to allkeys-lru.";
          case FORBIDDEN ->
              " The user's ACL must allow the commands and keys listed in docs/redis.md.";
          default -> " docs/redis.md lists the commands that a server or a proxy must allow.";
        };
    String text =
        "Redis at %s refused a command: %s.%s".formatted(address, refusal.message(), remedy);
    long now = System.nanoTime();
    lastRefusal = new Refusal(now, text);
    Long last = refusedAt.get(refusal.kind());
    if (last == null || now - last >= REMINDER_NANOS) {
      refusedAt.put(refusal.kind(), now);
      log.warn("{}", text);
    }
  }

  /** A command timed out although Redis was working on it. */
  void lateReply(String address) {
    if (!lateReplyReported) {
      lateReplyReported = true;
      log.warn(
          "Redis at {} answered a command after stampede.redis.timeout. Such a call loads for itself and stores nothing. Relieve Redis, the network or this node's CPU, or raise the timeout.",
          address);
    }
  }

  void publishRefused(String channel, ErrorReply refusal) {
    String text =
        ("Redis refused to publish to %s: %s. Other nodes keep their local copies of what this node"
                + " evicts until local.ttl. The user's ACL must allow PUBLISH and the channels: &%s*")
            .formatted(channel, refusal.message(), channel);
    lastRefusal = new Refusal(System.nanoTime(), text);
    if (!publishRefused) {
      publishRefused = true;
      log.warn("{}", text);
    }
  }

  /** What Redis last refused and the remedy, if that was within 30 seconds. For any thread. */
  Optional<String> recentRefusal() {
    return Optional.ofNullable(lastRefusal)
        .filter(refusal -> System.nanoTime() - refusal.at() < RECENT_NANOS)
        .map(Refusal::text);
  }

  void subscriptionFailed(String channel, Throwable cause) {
    if (subscriptionFailure == null) {
      ErrorReply refusal = ErrorReply.within(cause);
      String text =
          "Redis %s the subscription to %s: %s. Caching goes on, but waiters poll, and the local tier is not used. %s"
              .formatted(
                  refusal != null ? "refused" : "does not keep",
                  channel,
                  ErrorReply.reasonOf(cause),
                  refusal != null && refusal.kind() == ErrorReply.Kind.FORBIDDEN
                      ? "The user's ACL must allow SUBSCRIBE, PUBLISH and the channels: &"
                          + channel
                          + "*"
                      : "Both need a server, and any proxy before it, that allows SUBSCRIBE and PUBLISH.");
      subscriptionFailure = text;
      log.warn("{}", text);
    }
  }

  /** Why there is no subscription, and the remedy. For any thread. */
  Optional<String> subscriptionFailure() {
    return Optional.ofNullable(subscriptionFailure);
  }

  void subscribed() {
    if (subscriptionFailure != null) {
      subscriptionFailure = null;
      log.info("Redis allows the subscription now.");
    }
  }

  boolean hasWarnedOfPolicy() {
    return policyReported;
  }

  /** Warns if the reply to {@code INFO memory} shows a policy that defeats the cache. */
  void memoryInfo(String address, @Nullable Object reply) {
    String info = reply instanceof byte[] text ? Resp.asText(text) : "";
    Matcher policy = POLICY.matcher(info);
    if (policyReported || UNLIMITED.matcher(info).find() || !policy.find()) {
      return;
    }
    String harm =
        switch (policy.group(1)) {
          case "noeviction" ->
              "Once it is full, it takes no new values or leases, so every node loads for itself.";
          case "volatile-ttl" ->
              "Once it is full, it drops leases and fences first, so loads are repeated and not cached.";
          default -> null;
        };
    if (harm != null) {
      policyReported = true;
      log.warn(
          "Redis at {} has maxmemory-policy {}. {} Prefer allkeys-lru, or volatile-lru if it also holds keys that must stay.",
          address,
          policy.group(1),
          harm);
    }
  }

  void bug(Throwable failure) {
    log.error("The Redis store met an unexpected failure, and carries on", failure);
  }
}
