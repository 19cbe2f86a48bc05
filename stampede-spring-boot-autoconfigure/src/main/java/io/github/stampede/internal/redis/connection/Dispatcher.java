package io.github.stampede.internal.redis.connection;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.store.Notice;
import io.github.stampede.internal.store.StoreException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The life of a request: from any thread to the loop, past its primary's breaker and {@link
 * SendQueue} to the client, and back with a reply or a timeout.
 */
public final class Dispatcher implements Breaker.Listener {
  static final long RETRY_MILLIS = 10;
  private static final int MOST_TIMEOUTS_BEHIND = 8;
  private static final int MOST_MERGED_READS = 128;
  private static final int IMMEDIATE_RETRIES = 2;

  /** No request waits for more than this many timeouts, however well its queue moves. */
  private static final int MOST_TIMEOUTS = 120;

  /** The room in flight that a request takes beside its own bytes, which stands for its reply. */
  private static final int OVERHEAD = 256;

  /** The same for one that takes a round trip of its own, so that few of those are in flight. */
  private static final int OVERHEAD_WITHOUT_PIPELINING = 8 << 10;

  private static final long SLOTS_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final ConnectionContext context;
  private final Primaries primaries;
  private final NoticeSubscription subscription;
  private final Queue<List<? extends RedisRequest<?>>> submitted = new ConcurrentLinkedQueue<>();
  private final AtomicBoolean drainIsDue = new AtomicBoolean();

  @SuppressWarnings("ThreadLocalUsage") // One for each store, and set only during a call.
  private final ThreadLocal<@Nullable List<RedisRequest<?>>> gathered = new ThreadLocal<>();

  /** Oldest first, so that one timer serves them all. Those that have ended leave from the head. */
  private final Deque<RedisRequest<?>> open = new ArrayDeque<>();

  /** The primaries for which requests wait. */
  private final Set<Breaker> withHeld = new LinkedHashSet<>();

  private final List<SendQueue.Sent> reads = new ArrayList<>();
  private List<Command> unsent = new ArrayList<>();
  private long slotsDueAt = System.nanoTime();
  private boolean listens;

  /** A Cluster behind one address shows itself only by refusing an {@code MGET}. */
  private boolean mergesReads = true;

  private volatile boolean closed;

  /**
   * Starts connecting in the background.
   *
   * @param wanted whether the application's connection factory is running
   */
  public Dispatcher(
      RedisCommands commands,
      RedisNames names,
      Duration timeout,
      Clock clock,
      BooleanSupplier wanted,
      Consumer<Notice> listener) {
    context =
        new ConnectionContext(
            commands,
            commands.loop(),
            new PauseAwareClock(timeout),
            clock,
            new Activity(clock),
            new OutageLog(wanted),
            names,
            listener);
    primaries = new Primaries(context, this);
    subscription = new NoticeSubscription(context, primaries);
    context.loop().execute(this::tick);
  }

  /** Subscribes to the notices, once a primary answers. */
  public void listen() {
    ClientThreads.post(context.loop(), () -> listens = true);
  }

  public <T extends @Nullable Object> CompletableFuture<T> submit(RedisRequest<T> request) {
    StoreException outage =
        isDegraded() && request.destination() == null
            ? primaries.of(request.keys.get(0)).outage()
            : null;
    List<RedisRequest<?>> batch = gathered.get();
    if (closed || outage != null) {
      request.completeExceptionally(outage != null ? outage : closure());
    } else if (batch != null) {
      batch.add(request);
    } else {
      enqueue(List.of(request));
    }
    return request;
  }

  /** Sends the requests in one write, and gives their results in the same order. */
  public <T> CompletableFuture<List<T>> submitAll(List<? extends RedisRequest<T>> requests) {
    together(() -> requests.forEach(this::submit));
    return CompletableFuture.allOf(requests.toArray(CompletableFuture<?>[]::new))
        .thenApply(all -> requests.stream().map(CompletableFuture::join).toList());
  }

  /** Holds back what this thread submits while it runs the task, and sends it in one write. */
  public void together(Runnable task) {
    if (gathered.get() != null) {
      task.run();
      return;
    }
    List<RedisRequest<?>> batch = new ArrayList<>();
    gathered.set(batch);
    try {
      task.run();
    } finally {
      gathered.set(null);
      if (!batch.isEmpty()) {
        enqueue(batch);
      }
    }
  }

  /** Makes a script that is on its way harmless, should it have to be sent again. */
  public void supersede(ScriptRequest<?> request) {
    request.supersede();
    if (primaries.isCluster()) {
      ClientThreads.post(context.loop(), request::voidDeadlineIfSuperseded);
    }
  }

  public boolean isDown(byte[] key) {
    return primaries.of(key).outage() != null;
  }

  public boolean isDegraded() {
    context.activity().note();
    return primaries.isDegraded();
  }

  /** Known once a request has been answered, as are the {@link #primaries}. */
  public boolean isCluster() {
    return primaries.isCluster();
  }

  public List<String> primaries() {
    return primaries.all().stream().map(Breaker::name).toList();
  }

  /** The name of the primary that owns a slot. */
  public String primaryOf(int slot) {
    return primaries.ofSlot(slot).name();
  }

  /** Whether the key's primary has just shown that no node of an earlier version uses it. */
  public boolean hasNoOlderNodes(byte[] key) {
    return primaries.of(key).hasNoOlderNodes();
  }

  public long disconnections() {
    return context.commands().disconnections();
  }

  public NoticeSubscription subscription() {
    return subscription;
  }

  /** What is wrong short of an outage, each with its remedy. */
  public List<String> problems() {
    return Stream.concat(context.log().recentRefusal().stream(), subscription.problem().stream())
        .toList();
  }

  public void close() {
    closed = true;
    ClientThreads.post(
        context.loop(),
        () -> {
          subscription.close();
          primaries.all().forEach(Breaker::retire);
          drain();
          open.forEach(request -> request.completeExceptionally(closure()));
        });
    context.commands().close();
  }

  // 1. To the loop, which is woken once for all the requests that gather.

  private void enqueue(List<? extends RedisRequest<?>> requests) {
    submitted.add(requests);
    drainSoon();
    if (closed) {
      requests.forEach(request -> request.completeExceptionally(closure()));
    }
  }

  private void drainSoon() {
    if (drainIsDue.compareAndSet(false, true)) {
      ClientThreads.post(context.loop(), this::drain);
    }
  }

  private void drain() {
    drainIsDue.set(false);
    dropEnded();
    for (List<? extends RedisRequest<?>> requests = submitted.poll();
        requests != null;
        requests = submitted.poll()) {
      for (RedisRequest<?> request : requests) {
        request.takenAt = context.timer().now();
        request.startedAt = request.takenAt;
        open.add(request);
        stage(request);
      }
    }
    flush();
  }

  // 2. To the client when there is room, with one MGET for a run of reads outside a Cluster.

  private void stage(RedisRequest<?> request) {
    String destination = request.destination();
    Breaker primary =
        destination == null
            ? primaries.of(request.keys.get(0))
            : primaries.named(destination).orElse(null);
    StoreException outage = primary == null ? null : primary.outage();
    request.primary = primary;
    if (closed || outage != null) {
      request.completeExceptionally(outage != null ? outage : closure());
    } else if (primary == null) {
      request.completeExceptionally(
          new StoreException("Redis at " + destination + " is no longer a primary", null));
    } else if (primary.isReady() && primary.queue.hasRoom() && primary.queue.waiting() == 0) {
      send(request, primary);
    } else if (primary.queue.hold(request)) {
      request.held = true;
      withHeld.add(primary);
    } else {
      request.completeExceptionally(
          new StoreException(
              "Too many commands wait for Redis at %s. Make fewer calls at once."
                  .formatted(primary.name()),
              null));
    }
  }

  private void sendHeld(Breaker primary) {
    for (RedisRequest<?> request = primary.queue.next();
        request != null;
        request = primary.queue.next()) {
      request.held = false;
      if (!request.isDone()) {
        if (request.retries <= IMMEDIATE_RETRIES) {
          request.startedAt = context.timer().now();
        }
        send(request, primary);
      }
    }
  }

  private void send(RedisRequest<?> request, Breaker primary) {
    SendQueue.Sent sent = new SendQueue.Sent(request);
    if (request instanceof ReadRequest && mergesReads && !primaries.isCluster()) {
      primary.queue.sent(sent, request.keys.get(0).length, OVERHEAD);
      reads.add(sent);
      if (reads.size() == MOST_MERGED_READS) {
        mergeReads();
      }
    } else {
      mergeReads();
      Command command = request.command(context, primary, reply -> replied(sent, primary, reply));
      boolean pipelined =
          context.commands().pipelines()
              || (command.verb() == Command.Verb.UNLINK && !primaries.isCluster());
      primary.queue.sent(sent, command.bytes(), pipelined ? OVERHEAD : OVERHEAD_WITHOUT_PIPELINING);
      unsent.add(command);
    }
  }

  private void mergeReads() {
    if (reads.size() == 1) {
      SendQueue.Sent only = reads.get(0);
      Breaker primary = primaries.all().get(0);
      unsent.add(only.request.command(context, primary, reply -> replied(only, primary, reply)));
    } else if (!reads.isEmpty()) {
      unsent.add(commandFor(new ArrayList<>(reads), primaries.all().get(0)));
    }
    reads.clear();
  }

  /** Names a common key once, such as that of a tag which many entries share. */
  private Command commandFor(List<SendQueue.Sent> merged, Breaker primary) {
    List<byte[]> keys = new ArrayList<>(merged.size());
    Map<ByteBuffer, Integer> positionOfKey = new HashMap<>();
    int[] positions = new int[merged.size()];
    for (int i = 0; i < positions.length; i++) {
      ReadRequest<?> read = (ReadRequest<?>) merged.get(i).request;
      byte[] key = read.keys.get(0);
      Integer earlier =
          read.isOfCommonKey()
              ? positionOfKey.putIfAbsent(ByteBuffer.wrap(key), keys.size())
              : null;
      positions[i] = earlier != null ? earlier : keys.size();
      if (earlier == null) {
        keys.add(key);
      }
    }
    return Command.of(
        Command.Verb.MGET,
        primary.name(),
        keys,
        List.of(),
        reply -> {
          if (reply instanceof ErrorReply refusal && refusal.message().contains("CROSSSLOT")) {
            mergesReads = false;
            for (SendQueue.Sent sent : merged) {
              primary.queue.replied(sent, reply);
              retry(sent.request);
            }
            return;
          }
          for (int i = 0; i < positions.length; i++) {
            replied(
                merged.get(i),
                primary,
                reply instanceof List<?> values ? values.get(positions[i]) : reply);
          }
        });
  }

  private void flush() {
    if (!withHeld.isEmpty()) {
      withHeld.stream().filter(Breaker::isReady).forEach(this::sendHeld);
      withHeld.removeIf(primary -> primary.queue.waiting() == 0);
    }
    mergeReads();
    if (!unsent.isEmpty()) {
      List<Command> commands = unsent;
      unsent = new ArrayList<>();
      context.commands().send(commands);
    }
  }

  // 3. Back with a reply.

  private void replied(SendQueue.Sent sent, Breaker primary, @Nullable Object reply) {
    RedisRequest<?> request = sent.request;
    primary.queue.replied(sent, reply);
    if (primary.queue.waiting() > 0) {
      drainSoon();
    }
    if (!(reply instanceof NoReply)) {
      primary.noteAnswer();
    }
    if (request.isDone()) {
      if (request.timedOut && primary.isReady() && !(reply instanceof NoReply)) {
        context.log().lateReply(primary.name());
        openIfFarBehind(primary, request);
      }
      return;
    }
    if (reply instanceof NoReply none) {
      unanswered(request, primary, none);
    } else if (reply instanceof ErrorReply refusal) {
      refused(request, primary, refusal);
    } else if (request instanceof ScriptRequest<?> script && script.wasLate(reply)) {
      // It has not timed out, so this JVM was paused or the server's clock has jumped.
      // A late script stores nothing, so even a put can be sent again.
      primary.check(() -> retry(request));
    } else {
      request.answer(reply, primary.clock());
    }
  }

  /** Requests that have timed out stay in the client's buffer, which only an outage empties. */
  private void openIfFarBehind(Breaker primary, RedisRequest<?> request) {
    PauseAwareClock timer = context.timer();
    if ((timer.now() - request.startedAt) / MOST_TIMEOUTS_BEHIND >= timer.timeoutNanos()) {
      primary.open(
          new StoreException(
              "its replies are %d timeouts late (stampede.redis.timeout)"
                  .formatted(MOST_TIMEOUTS_BEHIND),
              null));
    }
  }

  private void unanswered(RedisRequest<?> request, Breaker primary, NoReply none) {
    if (none.reason() == NoReply.Reason.UNREACHABLE) {
      fail(request, primary, none.cause());
    } else if (none.reason() == NoReply.Reason.NOT_SENT || request.isRepeatable()) {
      retry(request);
    } else {
      request.completeExceptionally(StoreException.connectionLost(primary.name()));
    }
  }

  private void refused(RedisRequest<?> request, Breaker primary, ErrorReply refusal) {
    ErrorReply.Kind kind = refusal.kind();
    if (kind == ErrorReply.Kind.WRONG_TYPE && request instanceof ReadRequest) {
      request.answer(null, primary.clock());
    } else if (kind == ErrorReply.Kind.NO_SCRIPT && request instanceof ScriptRequest<?> script) {
      script.sendSource();
      retry(request);
    } else if (kind == ErrorReply.Kind.TRY_AGAIN
        || (kind == ErrorReply.Kind.REDIRECTED && primaries.isCluster())) {
      if (request instanceof ScriptRequest<?> script && !script.waitsForMigration()) {
        request.completeExceptionally(refusal.toException());
      } else {
        retry(request);
      }
    } else if (kind == ErrorReply.Kind.READ_ONLY
        || kind == ErrorReply.Kind.UNAVAILABLE
        || kind == ErrorReply.Kind.CREDENTIALS) {
      fail(request, primary, refusal.toException());
    } else if (kind == ErrorReply.Kind.FORBIDDEN) {
      // If all scripts are forbidden, that is an outage, and this request fails with it.
      primary.check(() -> reject(request, primary, refusal));
    } else {
      reject(request, primary, refusal);
    }
  }

  private static void fail(RedisRequest<?> request, Breaker primary, Throwable outage) {
    primary.open(outage);
    request.completeExceptionally(StoreException.from(outage));
  }

  private void reject(RedisRequest<?> request, Breaker primary, ErrorReply refusal) {
    if (!(request instanceof PlainRequest plain && plain.reportsOwnRefusal())) {
      context.log().refusal(primary.name(), refusal);
    }
    request.completeExceptionally(refusal.toException());
  }

  /** At once the first two times, and then with pauses, until the request times out. */
  private void retry(RedisRequest<?> request) {
    long pause = request.retries++ < IMMEDIATE_RETRIES ? 0 : RETRY_MILLIS;
    context.loop().schedule(() -> resend(List.of(request)), pause, TimeUnit.MILLISECONDS);
  }

  private void resend(List<RedisRequest<?>> requests) {
    requests.stream().filter(request -> !request.isDone()).forEach(this::stage);
    flush();
  }

  // 4. Or with a timeout, or an open breaker.

  private void tick() {
    if (closed) {
      return;
    }
    PauseAwareClock timer = context.timer();
    try {
      long before = timer.now();
      timer.tick(context.commands().isWarmingUp());
      context.activity().tick(timer.realNow(), primaries.all().size());
      if (primaries.isDegraded() || timer.realNow() - slotsDueAt >= 0) {
        slotsDueAt = timer.realNow() + SLOTS_NANOS;
        checkSlots();
      }
      Map<Breaker, Long> excused = new HashMap<>();
      for (Breaker primary : primaries.all()) {
        primary.transfers.tick();
        excused.put(primary, primary.queue.tick(timer.now() - before, timer.timeoutNanos()));
        primary.tick();
      }
      failOverdue(excused);
      flush();
      if (listens) {
        subscription.tick();
      }
    } catch (RuntimeException e) {
      context.log().bug(e);
    } finally {
      context.loop().schedule(this::tick, timer.tickNanos(), TimeUnit.NANOSECONDS);
    }
  }

  /** For each primary, the map has the part of this tick that counts towards no timeout. */
  private void failOverdue(Map<Breaker, Long> excused) {
    PauseAwareClock timer = context.timer();
    open.removeIf(CompletableFuture::isDone);
    for (RedisRequest<?> request : List.copyOf(open)) {
      Breaker primary = Objects.requireNonNull(request.primary);
      if (request.retries <= IMMEDIATE_RETRIES) {
        request.startedAt =
            Math.min(timer.now(), request.startedAt + excused.getOrDefault(primary, 0L));
      }
      // First, so that whoever sees a request fail of silence finds the breaker open.
      primary.openIfSilentSince(request.takenAt);
      if (!request.isDone()
          && (timer.hasTimedOut(request.startedAt)
              || (timer.now() - request.takenAt) / MOST_TIMEOUTS >= timer.timeoutNanos())) {
        request.timedOut = true;
        request.completeExceptionally(
            new StoreException(
                "Redis did not finish a command within "
                    + timer.timeoutMillis()
                    + " ms (stampede.redis.timeout)",
                null));
      }
    }
  }

  private void dropEnded() {
    while (!open.isEmpty() && open.element().isDone()) {
      open.remove();
    }
  }

  /** Their slots may have moved, and a key's requests must stay in order. */
  private void restageHeld() {
    List<RedisRequest<?>> requests = open.stream().filter(request -> request.held).toList();
    for (RedisRequest<?> request : requests) {
      request.held = false;
      Objects.requireNonNull(request.primary).queue.forgetWaiting();
    }
    resend(requests);
  }

  @Override
  public void checkSlots() {
    if (primaries.refresh()) {
      restageHeld();
    }
  }

  @Override
  public void probeDeleted() {
    subscription.olderNodeSuspected();
  }

  @Override
  public void closed(Breaker breaker) {
    primaries.refresh();
    primaries.recount();
    restageHeld();
    if (listens) {
      subscription.tick();
    }
  }

  @Override
  public void opened(Breaker breaker, StoreException outage) {
    primaries.recount();
    context.announce(new Notice.Down());
    List.copyOf(open).stream()
        .filter(request -> breaker.equals(request.primary))
        .forEach(request -> request.completeExceptionally(outage));
    breaker.queue.forgetWaiting();
  }

  private static StoreException closure() {
    return new StoreException("The store is closed", null);
  }
}
