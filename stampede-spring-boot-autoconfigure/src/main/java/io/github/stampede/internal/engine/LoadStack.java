package io.github.stampede.internal.engine;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.dependency.CurrentDependencies;
import io.github.stampede.internal.dependency.Dependencies;
import io.github.stampede.internal.engine.load.Permits;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * The loads that a call is made from. A loader that asks for its own key must not wait for itself,
 * and one that holds a permit must not queue for another.
 */
public final class LoadStack {
  /** Outside any load. */
  public static final LoadStack NONE = new LoadStack(null, Set.of(), Permits.Ticket.FREE, null);

  /** Where an audit's own load starts. */
  public static final LoadStack AUDIT = new LoadStack(null, Set.of(), Permits.Ticket.FREE, null);

  private static final ThreadLocal<LoadStack> CURRENT = new ThreadLocal<>();

  private final @Nullable LoadStack outer;
  private final Set<Key> keys;
  private final Permits.Ticket permit;
  private final @Nullable LoadDependencies dependencies;
  private final AtomicBoolean ended;

  public LoadStack(
      @Nullable LoadStack outer,
      Set<Key> keys,
      Permits.Ticket permit,
      @Nullable LoadDependencies dependencies) {
    this(outer, keys, permit, dependencies, new AtomicBoolean());
  }

  private LoadStack(
      @Nullable LoadStack outer,
      Set<Key> keys,
      Permits.Ticket permit,
      @Nullable LoadDependencies dependencies,
      AtomicBoolean ended) {
    this.dependencies = dependencies;
    this.ended = ended;
    this.outer = outer;
    this.keys = keys;
    this.permit = permit;
  }

  /** The loads running on this thread. */
  public static LoadStack current() {
    LoadStack current = CURRENT.get();
    return current == null ? NONE : current;
  }

  /** This load as seen by a reload of its own key, which waits for nobody and may be stored. */
  public LoadStack withoutOwnKeys() {
    return new LoadStack(outer, Set.of(), permit, dependencies, ended);
  }

  /** Runs a task with this as the current nesting. */
  public void run(Runnable task) {
    LoadStack before = current();
    CURRENT.set(this);
    Dependencies tracked =
        CurrentDependencies.swap(dependencies == null ? null : dependencies.tracking());
    try {
      task.run();
    } finally {
      CurrentDependencies.swap(tracked);
      CURRENT.set(before);
      if (before.outer == null) {
        CURRENT.remove();
      }
    }
  }

  /** What the innermost load depends on; null outside any load. */
  public @Nullable LoadDependencies dependencies() {
    return dependencies;
  }

  /** The load is over, whatever work still carries its context. */
  public void end() {
    ended.set(true);
  }

  boolean isLoading(Key key) {
    return outer != null && ((!ended.get() && keys.contains(key)) || outer.isLoading(key));
  }

  /** Whether this is part of an audit, which must reach the origin past every cache. */
  public boolean isAudit() {
    return outer == null ? equals(AUDIT) : !ended.get() && outer.isAudit();
  }

  public boolean holdsPermit() {
    return outer != null && ((!ended.get() && permit.isCounted()) || outer.holdsPermit());
  }
}
