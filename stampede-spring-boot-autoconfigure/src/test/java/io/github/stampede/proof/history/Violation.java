package io.github.stampede.proof.history;

/** A broken promise, with the events that show it. */
public record Violation(Rule rule, String evidence) {

  /** What was promised. */
  public enum Rule {
    ONE_LOAD,
    NO_CLIFF,
    TTL,
    EVICT_WINS,
    /** A value comes from a load or a put of its key, and is its caller's to see. */
    PROVENANCE,
    /** Every call ends, and waits only while there is something to wait for. */
    PROGRESS,
    BOUNDS,
    ANOMALY
  }
}
