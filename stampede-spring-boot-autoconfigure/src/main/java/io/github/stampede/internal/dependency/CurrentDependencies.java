package io.github.stampede.internal.dependency;

import org.jspecify.annotations.Nullable;

/** Where the engine puts each thread's {@link Dependencies}. */
public final class CurrentDependencies {
  private static final ThreadLocal<Dependencies> CURRENT = new ThreadLocal<>();

  private CurrentDependencies() {}

  static @Nullable Dependencies get() {
    return CURRENT.get();
  }

  /** Sets this thread's, and returns what to put back afterwards. */
  public static @Nullable Dependencies swap(@Nullable Dependencies next) {
    Dependencies before = CURRENT.get();
    if (next != null) {
      CURRENT.set(next);
    } else {
      CURRENT.remove();
    }
    return before;
  }
}
