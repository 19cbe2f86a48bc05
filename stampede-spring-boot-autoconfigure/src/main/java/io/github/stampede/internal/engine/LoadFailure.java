package io.github.stampede.internal.engine;

/** Carries what the origin threw, untouched, to a caller that has no stale value instead. */
public final class LoadFailure extends RuntimeException {
  private static final long serialVersionUID = 1L;

  private final Throwable thrown;

  public LoadFailure(Throwable thrown) {
    super("The origin failed", thrown, false, false);
    this.thrown = thrown;
  }

  public Throwable thrown() {
    return thrown;
  }
}
