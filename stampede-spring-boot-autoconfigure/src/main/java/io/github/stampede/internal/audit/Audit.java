package io.github.stampede.internal.audit;

import io.github.stampede.StampedeOverloadException;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.Futures;
import io.github.stampede.internal.engine.LoadFailure;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.store.StoreException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The audit of the entries that one call hit. An entry that differs from the origin is stale only
 * if it outlasts a delay, and further loads all agree with the first. Only digests are kept between
 * the steps, which run one at a time.
 */
final class Audit {
  /**
   * How many loads must agree before an entry counts as stale. With two, a method that picks one of
   * two results at random would pass half of the time.
   */
  static final int LOADS = 8;

  /** For a method that has been seen to vary. */
  static final int LOADS_IF_VARYING = 24;

  /** What follows a step. */
  enum Next {
    NOTHING,
    WAIT,
    LOAD_AGAIN
  }

  private final Auditor auditor;
  private final Engine engine;
  private final String method;
  private final Request request;
  private final List<Suspect> suspects = new ArrayList<>();
  private int loads;

  private static final class Suspect {
    final AuditedEntry entry;
    @Nullable String version;
    long storedDigest;
    long loadedDigest;

    Suspect(AuditedEntry entry) {
      this.entry = entry;
    }
  }

  private record Served(AuditedEntry.Hit hit, ValueGraph graph) {}

  Audit(
      Auditor auditor, Engine engine, String method, Request request, List<AuditedEntry> entries) {
    this.auditor = auditor;
    this.engine = engine;
    this.method = method;
    this.request = request;
    entries.forEach(entry -> suspects.add(new Suspect(entry)));
  }

  /** Calls the origin once at most, and waits for it. */
  Next step() {
    try {
      if (!request.cacheState().isEnabled() || auditor.isSkipping(method)) {
        giveUp("the cache or the method's audit was turned off");
      }
      inContext(this::readAgain);
      if (!suspects.isEmpty()) {
        List<Suspect> asked = List.copyOf(suspects);
        List<Answer> answers = load();
        loads++;
        inContext(suspect -> judge(suspect, answers.get(asked.indexOf(suspect))));
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      giveUp(reasonOf(e));
    } catch (ExecutionException e) {
      giveUp(reasonOf(Objects.requireNonNullElse(e.getCause(), e)));
    } catch (TimeoutException | RuntimeException | Error e) {
      giveUp(reasonOf(e));
    }
    if (suspects.isEmpty()) {
      return Next.NOTHING;
    }
    return loads == 1 ? Next.WAIT : Next.LOAD_AGAIN;
  }

  private List<Answer> load() throws InterruptedException, ExecutionException, TimeoutException {
    List<TypedKey> typedKeys = suspects.stream().map(suspect -> suspect.entry.typedKey()).toList();
    CompletableFuture<List<Answer>> answers = engine.getAllAsync(request, typedKeys);
    try {
      return answers.get(request.policy().loadTimeout().toNanos(), TimeUnit.NANOSECONDS);
    } finally {
      answers.cancel(false);
    }
  }

  /** What is served now; or null, which ends its audit, if that is not what was first seen. */
  private @Nullable Served readAgain(Suspect suspect) {
    AuditedEntry.Hit hit = suspect.entry.read().orElse(null);
    if (hit != null) {
      ValueGraph graph = ValueGraph.of(hit.value());
      if (suspect.version == null) {
        suspect.version = hit.version();
        suspect.storedDigest = graph.digest();
      }
      if (suspect.version.equals(hit.version()) && suspect.storedDigest == graph.digest()) {
        return new Served(hit, graph);
      }
    }
    inconclusive(suspect, "the entry was evicted, replaced or expired meanwhile");
    return null;
  }

  private void judge(Suspect suspect, Answer answer) {
    if (!answer.isPresent()) {
      inconclusive(suspect, "unless or the validator refused the origin's value");
      return;
    }
    Object value = answer.value();
    ValueGraph loaded = ValueGraph.of(value == null ? null : suspect.entry.asStored(value));
    if (loaded.isOpaque()) {
      inconclusive(suspect, "the value cannot be looked into");
    } else if (loads == 1 && loaded.digest() == suspect.storedDigest) {
      end(suspect);
      auditor.findings().agreed();
    } else if (loads == 1) {
      suspect.loadedDigest = loaded.digest();
      differences(suspect, loaded);
    } else if (loaded.digest() != suspect.loadedDigest) {
      auditor.varyingMethods().add(method);
      inconclusive(suspect, "the origin gave different values");
    } else if (loads >= (auditor.varyingMethods().contains(method) ? LOADS_IF_VARYING : LOADS)) {
      Difference found = differences(suspect, loaded);
      if (found != null) {
        evict(suspect, found, value);
      }
    }
  }

  private record Difference(Served served, List<String> paths) {}

  /** Null, which ends the entry's audit, if it has changed or no difference can be named. */
  private @Nullable Difference differences(Suspect suspect, ValueGraph loaded) {
    Served served = readAgain(suspect);
    if (served == null) {
      return null;
    }
    List<String> paths = ValuePaths.thatDiffer(served.graph(), loaded);
    if (paths.isEmpty()) {
      inconclusive(suspect, "the value cannot be looked into");
      return null;
    }
    return new Difference(served, paths);
  }

  private void evict(Suspect suspect, Difference found, @Nullable Object value) {
    List<String> paths =
        suspect
            .entry
            .evict(value)
            .map(copy -> ValuePaths.thatDiffer(found.served().graph(), ValueGraph.of(copy.value())))
            .orElse(found.paths());
    if (paths.isEmpty()) {
      auditor.skip(
          method,
          "its cache does not give back what it is given, at %s. Store those fields faithfully, or mark them transient."
              .formatted(found.paths()));
      inconclusive(suspect, "the cache changes the values that it stores");
      return;
    }
    end(suspect);
    Key key = suspect.entry.typedKey().key();
    Duration age = found.served().hit().age();
    AuditFindings.Stale stale = new AuditFindings.Stale(key, method, age, paths, Instant.now());
    auditor.findings().stale(stale, engine.environment().nanos());
  }

  /** The cache and its serializer may go by the thread's tenant. */
  private void inContext(Consumer<Suspect> action) {
    List<Suspect> left = new ArrayList<>(suspects);
    if (left.isEmpty()) {
      return;
    }
    Objects.requireNonNull(request.origin())
        .inContext(
            () -> {
              left.forEach(suspect -> attempt(action, suspect));
              left.clear();
            });
    if (!left.isEmpty()) {
      giveUp("a task decorator did not run the audit");
    }
  }

  private void attempt(Consumer<Suspect> action, Suspect suspect) {
    try {
      action.accept(suspect);
    } catch (RuntimeException e) {
      inconclusive(suspect, reasonOf(e));
    }
  }

  /** An exception's message may hold a value, so only its class is named. */
  private static String reasonOf(Throwable failure) {
    Throwable cause = Futures.unwrap(failure);
    if (cause instanceof LoadFailure load) {
      return "the load threw " + load.thrown().getClass().getName();
    } else if (cause instanceof StampedeOverloadException) {
      return "the load cap had no room";
    } else if (cause instanceof TimeoutException) {
      return "the load ran for load-timeout";
    } else if (cause instanceof ValueGraph.TooLargeException) {
      return "the value is too large to compare";
    } else if (cause instanceof StoreException) {
      return "Redis failed";
    }
    return "the comparison threw " + cause.getClass().getName();
  }

  private void giveUp(String reason) {
    List.copyOf(suspects).forEach(suspect -> inconclusive(suspect, reason));
  }

  private void inconclusive(Suspect suspect, String reason) {
    end(suspect);
    auditor.findings().inconclusive(reason);
  }

  private void end(Suspect suspect) {
    suspects.remove(suspect);
    auditor.release(suspect.entry.typedKey());
  }
}
