package io.github.stampede.internal.observe.meters;

import io.github.stampede.internal.engine.Answer;

/** What a read of one key came to, and in which tier. Each read is exactly one of these. */
public enum ReadResult {
  LOCAL_FRESH("local", "fresh"),
  LOCAL_STALE("local", "stale"),
  LOCAL_NEGATIVE("local", "negative"),
  REDIS_FRESH("redis", "fresh"),
  REDIS_STALE("redis", "stale"),
  REDIS_NEGATIVE("redis", "negative"),
  FALLBACK_FRESH("fallback", "fresh"),
  FALLBACK_STALE("fallback", "stale"),
  FALLBACK_NEGATIVE("fallback", "negative"),
  FILTERED("filter", "negative"),
  SHARED("flight", "miss"),
  LOADED("origin", "miss"),
  ABSENT("none", "miss"),
  BYPASSED("origin", "bypass"),
  FAILED("origin", "error"),
  OVERLOADED("none", "overload");

  private final String tier;
  private final String label;

  ReadResult(String tier, String label) {
    this.tier = tier;
    this.label = label;
  }

  static ReadResult of(Answer answer) {
    return switch (answer.source()) {
      case LOCAL -> pick(answer, LOCAL_FRESH, LOCAL_STALE, LOCAL_NEGATIVE);
      case STORE -> pick(answer, REDIS_FRESH, REDIS_STALE, REDIS_NEGATIVE);
      case FALLBACK -> pick(answer, FALLBACK_FRESH, FALLBACK_STALE, FALLBACK_NEGATIVE);
      case FILTER -> FILTERED;
      case SHARED -> SHARED;
      case LOADED -> LOADED;
      case BYPASS -> BYPASSED;
      case NONE -> ABSENT;
    };
  }

  public String tier() {
    return tier;
  }

  public String label() {
    return label;
  }

  /** Whether the cache supplied an answer that it already had. */
  boolean isHit() {
    return switch (this) {
      case SHARED, LOADED, ABSENT, BYPASSED, FAILED, OVERLOADED -> false;
      default -> true;
    };
  }

  private static ReadResult pick(
      Answer answer, ReadResult fresh, ReadResult stale, ReadResult negative) {
    if (answer.staleNanos() > 0) {
      return stale;
    }
    return answer.value() == null ? negative : fresh;
  }
}
