package io.github.stampede.internal.audit;

import java.time.Duration;

/**
 * How one cache is audited.
 *
 * @param share of the hits; zero for none
 * @param delay how long an eviction has to arrive, once an entry is seen to differ
 * @param loadsPerSecond the most that the audit starts on one node
 */
public record AuditSettings(double share, Duration delay, int loadsPerSecond) {}
