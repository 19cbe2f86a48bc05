package io.github.stampede.internal.warm;

import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.scheduling.support.CronExpression;

/**
 * When a cache is warmed, and how fast.
 *
 * @param interval from the end of one run to the next
 * @param keysPerSecond keys that this node loads; zero for no limit
 * @param readinessTimeout how long the run at start-up may hold back readiness
 */
public record WarmingSettings(
    boolean onStartup,
    @Nullable Duration interval,
    @Nullable CronExpression cron,
    int batchSize,
    int keysPerSecond,
    Duration readinessTimeout) {}
