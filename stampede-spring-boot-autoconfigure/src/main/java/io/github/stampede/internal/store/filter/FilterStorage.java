package io.github.stampede.internal.store.filter;

import io.github.stampede.internal.store.Store;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/**
 * Where the fleet keeps one cache's filter. Its futures behave as those of a {@link Store}: a
 * command that failed may still run, late or twice. None of that can hide a key.
 */
public interface FilterStorage {
  /** How long a keeper that has died keeps its place. */
  Duration KEEPER_LEASE = Duration.ofSeconds(10);

  /** How long a filter outlives its last keeper. After that it may lack keys. */
  Duration LIFE = Duration.ofSeconds(30);

  /** What a node finds when it asks to be the keeper. */
  enum Duty {
    /** Another node is the keeper. */
    NONE,
    /** This node is, and the filter is missing or unfinished. */
    BUILD,
    /** This node is, and the filter is in use. */
    KEEP
  }

  /** False only if there is a finished filter, and it lacks the key. */
  CompletableFuture<Boolean> mightContain(KeyHashes hashes);

  /** Adds a key to the filter, finished or not. If that is refused, drops the filter. */
  CompletableFuture<Boolean> add(KeyHashes hashes);

  /** Removes the filter, which also ends a build. */
  CompletableFuture<Boolean> drop();

  /** Takes or renews the keeper's lease, and with it the filter's life. */
  CompletableFuture<Duty> tend(long keeper);

  CompletableFuture<Boolean> resign(long keeper);

  /**
   * Replaces the filter with an empty, unfinished one.
   *
   * @return the build's name, which differs even if this runs twice; nothing if another is the
   *     keeper
   */
  CompletableFuture<Optional<String>> begin(long keeper, FilterSize size);

  /**
   * Merges a chunk with the bits that were added meanwhile. The last chunk finishes the filter.
   *
   * @return false if the build has ended, or if an earlier chunk was lost
   */
  CompletableFuture<Boolean> fill(String build, int offset, byte[] chunk);
}
