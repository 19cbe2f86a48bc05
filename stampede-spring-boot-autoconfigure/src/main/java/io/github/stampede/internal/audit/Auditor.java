package io.github.stampede.internal.audit;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.EngineEnvironment;
import io.github.stampede.internal.engine.Request;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Picks the hits of one cache to audit, and lets their loads run one at a time, at a set rate. */
public final class Auditor {
  /** The most keys that are audited of one batch. */
  public static final int MOST_KEYS = 100;

  /** The most audits that are under way at once. Each holds a call's arguments and context. */
  static final int MOST_OPEN = 32;

  private static final long SKIP_FOR_NANOS = Duration.ofMinutes(1).toNanos();

  private final Engine engine;
  private final EngineEnvironment env;
  private final AuditSettings settings;
  private final boolean on;
  private final AuditFindings findings;
  private final Map<String, Long> skippedAt = new ConcurrentHashMap<>();
  private final Set<String> varyingMethods = ConcurrentHashMap.newKeySet();
  private final Set<TypedKey> openKeys = ConcurrentHashMap.newKeySet();

  // Written under this object's lock.
  private final Deque<Audit> ready = new ArrayDeque<>(0);
  private volatile int open;
  private volatile boolean closed;
  private boolean busy;

  public Auditor(String cache, AuditSettings settings, Engine engine) {
    this.engine = engine;
    this.env = engine.environment();
    this.settings = settings;
    this.on = settings.share() > 0;
    this.findings = new AuditFindings(cache);
  }

  public boolean isOn() {
    return on;
  }

  public AuditFindings findings() {
    return findings;
  }

  /** Draws whether to audit an answer. A value past its TTL is allowed to be stale. */
  public boolean picks(TypedKey typedKey, Answer answer) {
    return (answer.source() == Answer.Source.LOCAL || answer.source() == Answer.Source.STORE)
        && answer.staleNanos() == 0
        && answer.storeFailure() == null
        && env.draw() < settings.share()
        && open < MOST_OPEN
        && !openKeys.contains(typedKey);
  }

  /** Says that a method cannot be audited, and leaves it alone for a while. */
  public void skip(String method, String reason) {
    if (on && !isSkipping(method)) {
      skippedAt.put(method, env.nanos());
      findings.skip(method, reason);
    }
  }

  public boolean isSkipping(String method) {
    Long since = skippedAt.get(method);
    return since != null && env.nanos() - since < SKIP_FOR_NANOS;
  }

  /**
   * Audits entries in the background, if there is room.
   *
   * @param request its origin loads the entries on any thread, any number of times
   */
  public synchronized void start(String method, Request request, List<AuditedEntry> entries) {
    if (closed || open >= MOST_OPEN) {
      return;
    }
    Set<TypedKey> keys = new HashSet<>();
    entries.forEach(entry -> keys.add(entry.typedKey()));
    keys.removeIf(key -> !openKeys.add(key));
    List<AuditedEntry> own = entries.stream().filter(it -> keys.contains(it.typedKey())).toList();
    if (!own.isEmpty()) {
      open++;
      enqueue(new Audit(this, engine, method, request, own));
    }
  }

  /** Starts no more loads. */
  public synchronized void close() {
    closed = true;
    ready.clear();
  }

  /** The methods whose loads of one key have disagreed with each other. */
  Set<String> varyingMethods() {
    return varyingMethods;
  }

  void release(TypedKey typedKey) {
    openKeys.remove(typedKey);
  }

  private synchronized void enqueue(Audit audit) {
    ready.add(audit);
    if (!busy) {
      takeNext();
    }
  }

  private synchronized void takeNext() {
    Audit next = ready.poll();
    busy = next != null && !closed;
    if (next != null && !closed) {
      env.executeLoad(() -> run(next));
    }
  }

  private void run(Audit audit) {
    Audit.Next next = Audit.Next.NOTHING;
    try {
      next = audit.step();
    } finally {
      env.schedule(Duration.ofSeconds(1).toNanos() / settings.loadsPerSecond(), this::takeNext);
      switch (next) {
        case NOTHING -> ended();
        case WAIT -> env.schedule(settings.delay().toNanos(), () -> enqueue(audit));
        case LOAD_AGAIN -> enqueueFirst(audit);
      }
    }
  }

  /** The sooner a suspect's loads follow each other, the fewer writes fall between them. */
  private synchronized void enqueueFirst(Audit audit) {
    ready.addFirst(audit);
    if (!busy) {
      takeNext();
    }
  }

  private synchronized void ended() {
    open--;
  }
}
