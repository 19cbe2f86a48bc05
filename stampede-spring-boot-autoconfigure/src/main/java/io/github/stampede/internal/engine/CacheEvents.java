package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.UnstorableException;
import org.jspecify.annotations.Nullable;

/** What happens in one cache, for meters. Methods run on any thread and must be quick. */
public interface CacheEvents {
  CacheEvents NONE = new CacheEvents() {};

  /** A caller has its answer for one typed key. Warming gives no such event. */
  default void answered(Answer answer) {}

  /** A caller got the origin's exception for one typed key. */
  default void failed() {}

  /** A caller was refused with an overload. */
  default void overloaded() {}

  /** A caller waited this long in all, for others' loads or for a permit, whatever came of it. */
  default void waited(long nanos) {}

  /** The origin is about to be called once, on this thread and in the caller's context. */
  default LoadWatch loadStarted(LoadCause cause, int keys) {
    return LoadWatch.NONE;
  }

  /** A load has run for {@code load-timeout}. */
  default void loadStuck() {}

  /** A refresh ended after the value that it replaces could no longer be served. */
  default void refreshOverran() {}

  /** A hot key had to be loaded as a miss, though no eviction was heard of. */
  default void hardExpiry() {}

  /** A fill or a put wrote a value of this encoded size. */
  default void stored(int bytes) {}

  /** A fill wrote a value, other than null, that took this long to load. A TTL of 0 is for ever. */
  default void filled(long loadNanos, long ttlMillis) {}

  /** An eviction or another fill came first, so a loaded value was not written. */
  default void fillRefused() {}

  /** A value could not be stored faithfully. */
  default void unstorable(UnstorableException reason) {}

  /** The validator rejected a value. */
  default void rejected() {}

  /** This node evicted a key. */
  default void evicted() {}

  /** This node cleared the cache. */
  default void clearSent() {}

  /** Some node cleared the cache, or a tenant's part of it. One clear may be told twice. */
  default void cleared(String scopedCache) {}

  /** A read missed, and has loaded or had no loader. This comes before the fill. */
  default void missed(Key key, MissOutcome outcome) {}

  /** A fill or a put wrote a key. A TTL of 0 is for ever. */
  default void wrote(Key key, long ttlMillis) {}

  /** A read found no value, but a record that the eviction of this tag has voided. */
  default void foundEvictedTag(Key key, String tag) {}

  /** Follows one call of the origin. */
  interface LoadWatch {
    LoadWatch NONE = new LoadWatch() {};

    /** Runs the part of the load that takes place on this thread. */
    default void around(Runnable load) {
      load.run();
    }

    /** The origin has answered, with a failure or without. */
    default void ended(long nanos, @Nullable Throwable failure) {}
  }
}
