package io.github.stampede.proof.workload;

/**
 * What callers and the origin do. Each share is a probability.
 *
 * @param learning whether results bring tags of their own
 * @param variety the share of calls that are not a plain get of one key
 * @param background the share of calls that leave refreshes to another thread
 * @param load the shortest load; the longest that is not stuck takes {@code loadSpread} more
 */
public record Mix(
    int keys,
    int shapes,
    double tagged,
    boolean learning,
    double variety,
    double writes,
    double transactions,
    double background,
    double nested,
    double forced,
    double failing,
    double vetoed,
    double stuck,
    long load,
    long loadSpread) {}
