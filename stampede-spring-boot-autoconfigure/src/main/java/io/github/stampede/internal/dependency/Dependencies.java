package io.github.stampede.internal.dependency;

import org.jspecify.annotations.Nullable;

/** What the running load of an {@code auto} cache has read. Any thread may call its methods. */
public interface Dependencies {
  /**
   * The innermost load of an {@code auto} cache on this thread, if any. It costs one thread-local
   * read.
   */
  static @Nullable Dependencies current() {
    return CurrentDependencies.get();
  }

  /** The name of the load's cache, without a tenant. */
  String cache();

  /**
   * Makes the value depend on a tag, before or after the read itself. One of over 200 characters,
   * or with a control character or a surrogate, comes back to the tracker as a digest.
   */
  void add(String tag);

  /** How many more tags fit into the entry. Widen to a table's tag when this runs low. */
  int room();

  /**
   * Says that some of the data may be as old as a snapshot or a session. The earliest time counts.
   *
   * @param nanoTime what {@link System#nanoTime} gave before that began
   */
  void readAsOf(long nanoTime);

  /**
   * Keeps the value from the cache and from other callers, and so the values of the {@code auto}
   * loads around it.
   *
   * @param reason a sentence or two with the cause and the remedy, and no user's data. It is logged
   *     once for each cache.
   */
  void doNotStore(String reason);
}
