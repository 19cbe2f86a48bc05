package io.github.stampede.sample.demo;

import jakarta.validation.constraints.Max;
import jakarta.validation.constraints.Min;
import jakarta.validation.constraints.NotBlank;
import jakarta.validation.constraints.NotNull;
import jakarta.validation.constraints.Size;

/**
 * What a visitor asks of a run. Both sides get all of it.
 *
 * @param rate calls a second
 * @param key the one key that every call reads
 */
record Load(
    @Min(10) @Max(2000) int rate,
    @Min(10) @Max(1000) int queryMillis,
    @Min(1) @Max(180) int seconds,
    @NotBlank @Size(max = 100) String key,
    @NotNull SpringSetup springSetup) {}
