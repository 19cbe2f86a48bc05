package io.github.stampede.internal.observe.meters;

/** Something that is counted without further detail, and its counter. */
public enum CountedEvent {
  STUCK_LOAD("loads.stuck", "Loads that ran for load-timeout"),
  REFUSED_FILL("fills.refused", "Loaded values that the fence kept from being stored"),
  LATE_REFRESH("refreshes.late", "Refreshes that ended after the old value had run out"),
  HARD_EXPIRY("expiries.hard", "Hot keys that expired before they were refreshed"),
  UNSTORABLE_VALUE("values.unstorable", "Values that could not be stored faithfully"),
  REJECTED_VALUE("values.rejected", "Values that the cache's validator rejected"),
  REDIS_FAILURE("redis.failures", "Reads that were answered although Redis failed them");

  private final String meter;
  private final String description;

  CountedEvent(String name, String description) {
    this.meter = "stampede." + name;
    this.description = description;
  }

  public String meter() {
    return meter;
  }

  String description() {
    return description;
  }
}
