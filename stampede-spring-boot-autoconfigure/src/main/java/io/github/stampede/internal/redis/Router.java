package io.github.stampede.internal.redis;

import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.StoreException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The life of a call: from any thread to its primary, through redirections, to its end. */
final class Router implements Primary.Owner {
  private static final long RETRY_MILLIS = 10;

  /** A cold JVM is excused for this long at most, in case it is a host lookup that hangs. */
  private static final long WARM_UP_NANOS = TimeUnit.SECONDS.toNanos(10);

  private final Context context;
  private final Inbox inbox = new Inbox(this::wake);
  private final Runnable drain = this::drain;
  private final Consumer<Call<?>> admit = this::admit;
  private final OpenCalls open;
  private final Topology topology;
  private final Discovery discovery;
  private final Subscription subscription;
  private final Outbox outbox;
  private final long startedAt = System.nanoTime();
  private volatile boolean closed;

  Router(Context context, Keyspace keyspace) {
    this.context = context;
    open = new OpenCalls(context.stopwatch());
    topology = new Topology(context, keyspace, this);
    discovery = Discovery.of(context, topology, retired -> retired.forEach(this::disconnected));
    subscription =
        new Subscription(context, topology, keyspace.channel(context.transport().database()));
    outbox = new Outbox(context, this::answer);
  }

  void start() {
    context.loop().execute(this::tick);
  }

  /** For any thread. */
  <T extends @Nullable Object> CompletableFuture<T> submit(Call<T> call) {
    StoreException outage =
        topology.isDegraded() && call.destination() == null ? outageAt(call.key) : null;
    if (closed) {
      call.completeExceptionally(closure());
    } else if (outage != null) {
      call.completeExceptionally(outage);
    } else {
      inbox.add(call);
    }
    return call;
  }

  void together(Runnable commands) {
    inbox.together(commands);
  }

  @Nullable StoreException outageAt(byte[] key) {
    return topology.primaryOf(key).outage();
  }

  boolean isDegraded() {
    return topology.isDegraded();
  }

  boolean isCluster() {
    return topology.isCluster();
  }

  @Nullable Address endpointOf(String id) {
    return topology.endpointOf(id);
  }

  long heardAt() {
    return subscription.heardAt();
  }

  void close() {
    closed = true;
    Threads.post(
        context.loop(),
        () -> {
          subscription.close();
          discovery.close();
          topology.all().forEach(Primary::close);
          open.failAll(closure());
        });
  }

  private void wake() {
    try {
      context.loop().execute(drain);
    } catch (RejectedExecutionException ended) {
      inbox.drain(call -> call.completeExceptionally(closure()));
    }
  }

  private void drain() {
    inbox.drain(admit);
    outbox.flush();
  }

  private void admit(Call<?> call) {
    if (closed) {
      call.completeExceptionally(closure());
    } else {
      open.add(call);
      route(call);
    }
  }

  private void route(Call<?> call) {
    Address destination = call.destination();
    send(call, destination == null ? topology.primaryOf(call.key) : topology.node(destination));
  }

  private void send(Call<?> call, Primary primary) {
    StoreException outage = primary.outage();
    Session session = primary.session();
    call.primary = primary;
    if (call.isDone() || outage != null) {
      open.fail(call, outage != null ? outage : closure());
    } else if (session != null && !outbox.offer(call, session)) {
      open.fail(call, new StoreException("Redis at " + primary + " is too far behind", null));
    }
  }

  private void answer(Call<?> call, Session session, @Nullable Object reply) {
    Primary primary = call.primary;
    if (primary == null) {
      return;
    }
    if (reply instanceof ErrorReply refusal) {
      refused(call, primary, session, refusal);
    } else if (call instanceof ScriptCall<?> script && script.wasLate(reply)) {
      late(call, primary, session);
    } else {
      open.complete(call, reply, session.clock());
    }
  }

  /** The call has not timed out, so this JVM was paused or the server's clock has jumped. */
  private void late(Call<?> call, Primary primary, Session session) {
    session.sampleClock(time -> {});
    if (call.repeat() == Call.Repeat.ALWAYS) {
      retry(call, () -> route(call));
    } else {
      open.fail(
          call,
          new StoreException("A write reached Redis at " + primary + " after its deadline", null));
    }
  }

  private void refused(Call<?> call, Primary primary, Session session, ErrorReply refusal) {
    ErrorReply.Kind kind = refusal.kind();
    if (kind == ErrorReply.Kind.WRONG_TYPE && call instanceof ReadCall) {
      open.complete(call, null, session.clock());
    } else if (kind == ErrorReply.Kind.NO_SCRIPT && call instanceof ScriptCall<?> script) {
      script.sendSource();
      retry(call, () -> send(call, primary));
    } else if (isCluster() && (kind == ErrorReply.Kind.MOVED || kind == ErrorReply.Kind.ASK)) {
      call.asking = kind == ErrorReply.Kind.ASK;
      if (kind == ErrorReply.Kind.MOVED) {
        misplaced();
      }
      retry(call, () -> send(call, topology.node(refusal.target(session.address()))));
    } else if (kind == ErrorReply.Kind.TRY_AGAIN && call.repeat() != Call.Repeat.UNLESS_MIGRATING) {
      call.asking = false;
      retry(call, () -> route(call));
    } else if (kind == ErrorReply.Kind.READ_ONLY
        || kind == ErrorReply.Kind.UNAVAILABLE
        || kind == ErrorReply.Kind.CREDENTIALS) {
      primary.open(refusal.toException());
    } else if (kind == ErrorReply.Kind.FORBIDDEN) {
      // If it is scripts that are forbidden, the outage comes first, and this call fails with it.
      primary.check();
      session.sampleClock(time -> reject(call, session, refusal));
    } else {
      reject(call, session, refusal);
    }
  }

  private void reject(Call<?> call, Session session, ErrorReply refusal) {
    if (refusal.kind() != ErrorReply.Kind.TRY_AGAIN) {
      context.journal().refusal(session.address(), refusal);
    }
    open.fail(call, refusal.toException());
  }

  /** At once for a redirection and a missing script, and with pauses if that was not enough. */
  @SuppressWarnings("FutureReturnValueIgnored") // The call times out if the task does not run.
  private void retry(Call<?> call, Runnable sending) {
    call.primary = null;
    call.sent = false;
    Runnable task =
        () -> {
          if (!closed) {
            sending.run();
            outbox.flush();
          }
        };
    context.loop().schedule(task, call.retries++ < 2 ? 0 : RETRY_MILLIS, TimeUnit.MILLISECONDS);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Ticks end by not being scheduled again.
  private void tick() {
    if (closed) {
      return;
    }
    Stopwatch stopwatch = context.stopwatch();
    try {
      if (System.nanoTime() - startedAt < WARM_UP_NANOS && context.transport().isWarmingUp()) {
        stopwatch.skip();
      } else {
        stopwatch.tick();
      }
      discovery.tick();
      // Before calls time out, so that whoever sees one fail of silence finds the breaker open.
      topology.all().forEach(Primary::tick);
      open.failOverdue();
      subscription.tick();
    } catch (RuntimeException e) {
      context.journal().bug(e);
    } finally {
      context.loop().schedule(this::tick, stopwatch.tickNanos(), TimeUnit.NANOSECONDS);
    }
  }

  @Override
  public List<byte[]> probeKeys(Primary primary) {
    return topology.probeKeys(primary);
  }

  @Override
  public void connected(Primary primary) {
    open.at(primary).forEach(call -> send(call, primary));
    outbox.flush();
    subscription.tick();
  }

  @Override
  public void disconnected(Primary primary) {
    discovery.markUncertain();
    for (Call<?> call : open.at(primary)) {
      if (call.sent && call.repeat() == Call.Repeat.IF_REFUSED) {
        open.fail(
            call, new StoreException("The connection to Redis at " + primary + " was lost", null));
      } else {
        route(call);
      }
    }
    outbox.flush();
  }

  @Override
  public void breakerOpened(Primary primary, StoreException outage) {
    topology.recount();
    discovery.markUncertain();
    context.announce(new Notice.Down());
    open.at(primary).forEach(call -> open.fail(call, outage));
  }

  @Override
  public void breakerClosed() {
    topology.recount();
  }

  @Override
  public void misplaced() {
    discovery.markUncertain();
  }

  private static StoreException closure() {
    return new StoreException("The store is closed", null);
  }
}
