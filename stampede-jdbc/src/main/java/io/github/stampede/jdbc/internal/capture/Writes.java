package io.github.stampede.jdbc.internal.capture;

import io.github.stampede.internal.dependency.DependencyEvictor;
import io.github.stampede.jdbc.internal.sql.Tags;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.SmartLifecycle;
import org.springframework.core.Ordered;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Sends the evictions of all connections, and knows which threads have uncommitted writes. */
public final class Writes implements SmartLifecycle {
  private static final Logger log = LoggerFactory.getLogger(Writes.class);

  private final Supplier<DependencyEvictor> evictor;

  /** Another thread may end one of these, so each reader skips those that have ended. */
  @SuppressWarnings("ThreadLocalUsage")
  private final ThreadLocal<List<PendingWrites>> ofThread = new ThreadLocal<>();

  /** What migrations and scripts write before there are cache managers to evict from. */
  private final PendingWrites beforeStart = new PendingWrites();

  private volatile boolean started;
  private volatile boolean jta;

  Writes(Supplier<DependencyEvictor> evictor) {
    this.evictor = evictor;
  }

  /** Evicts now, and never throws. */
  void evict(Collection<String> tags) {
    if (tags.isEmpty() || (!started && keepUntilStart(tags))) {
      return;
    }
    try {
      evictor.get().evict(tags);
    } catch (RuntimeException e) {
      log.error(
          "A database write could not evict. Entries that read its rows stay until their TTL, unless you clear their caches.",
          e);
    }
  }

  void hold(PendingWrites pending, Collection<String> tags) {
    pending.add(tags);
    List<PendingWrites> open = ofThread.get();
    if (open == null) {
      open = new ArrayList<>(2);
      ofThread.set(open);
    }
    open.removeIf(other -> !other.isOpen());
    if (!open.contains(pending)) {
      open.add(pending);
    }
  }

  void end(PendingWrites pending) {
    if (pending.isOpen()) {
      evict(pending.end());
      openOnThisThread();
    }
  }

  void followJta() {
    jta = true;
  }

  /** JTA commits behind the connection's back, and perhaps after it has been closed. */
  void holdForJta(Tags tags) {
    if (!jta
        || !TransactionSynchronizationManager.isActualTransactionActive()
        || !TransactionSynchronizationManager.isSynchronizationActive()) {
      return;
    }
    for (TransactionSynchronization known :
        TransactionSynchronizationManager.getSynchronizations()) {
      if (known instanceof JtaWrites ours) {
        hold(ours.pending, tags.names());
        return;
      }
    }
    JtaWrites first = new JtaWrites();
    TransactionSynchronizationManager.registerSynchronization(first);
    hold(first.pending, tags.names());
  }

  /** Whether this thread can read rows whose entries have not been evicted yet. */
  boolean areAheadOfTheCache() {
    return !openOnThisThread().isEmpty() || beforeStart.isOpen();
  }

  boolean touchOnThisThread(Tags read) {
    return openOnThisThread().stream().anyMatch(pending -> pending.touches(read));
  }

  private List<PendingWrites> openOnThisThread() {
    List<PendingWrites> open = ofThread.get();
    if (open == null) {
      return List.of();
    }
    open.removeIf(pending -> !pending.isOpen());
    if (open.isEmpty()) {
      ofThread.remove();
    }
    return open;
  }

  private synchronized boolean keepUntilStart(Collection<String> tags) {
    if (!started) {
      beforeStart.add(tags);
    }
    return !started;
  }

  @Override
  public void start() {
    synchronized (this) {
      started = true;
    }
    evict(beforeStart.tags());
    beforeStart.end();
  }

  /** Writes go on evicting while the application shuts down. */
  @Override
  public void stop() {}

  @Override
  public boolean isRunning() {
    return started;
  }

  /** Just after the Redis connection factory, and before the web server and message listeners. */
  @Override
  public int getPhase() {
    return 1;
  }

  private final class JtaWrites implements TransactionSynchronization {
    final PendingWrites pending = new PendingWrites();

    @Override
    public int getOrder() {
      return Ordered.HIGHEST_PRECEDENCE;
    }

    @Override
    public void afterCommit() {
      end(pending);
    }

    @Override
    public void afterCompletion(int status) {
      end(pending);
    }
  }
}
