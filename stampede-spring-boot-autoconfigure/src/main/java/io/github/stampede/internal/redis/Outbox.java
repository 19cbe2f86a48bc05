package io.github.stampede.internal.redis;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Turns calls into commands, with one write for each server and one MGET for a run of reads. */
final class Outbox {
  private static final int MAX_READS = 128;

  /** A server that answers, but ever later, must not make commands pile up without bound. */
  private static final int MAX_BACKLOG = 200_000;

  private final Context context;
  private final Receiver receiver;

  /** A Cluster refuses an MGET across slots. */
  private final boolean mergesReads;

  private final List<Session> touched = new ArrayList<>();
  private final List<Call<?>> reads = new ArrayList<>();

  /** Takes the reply to a call. */
  interface Receiver {
    void answer(Call<?> call, Session session, @Nullable Object reply);
  }

  Outbox(Context context, Receiver receiver) {
    this.context = context;
    this.receiver = receiver;
    mergesReads = !(context.transport().deployment() instanceof Deployment.Cluster);
  }

  /** Adds a call to the next {@link #flush}, unless the server is too far behind. */
  boolean offer(Call<?> call, Session session) {
    if (session.backlog() >= MAX_BACKLOG) {
      return false;
    }
    if (!touched.contains(session)) {
      touched.add(session);
    }
    call.sent = true;
    if (mergesReads && call instanceof ReadCall) {
      reads.add(call);
      if (reads.size() == MAX_READS) {
        stageReads(session);
      }
    } else {
      stageReads(session);
      stage(call, session);
    }
    return true;
  }

  void flush() {
    while (!touched.isEmpty()) {
      Session session = touched.remove(touched.size() - 1);
      stageReads(session);
      session.flush();
    }
  }

  private void stage(Call<?> call, Session session) {
    if (call.asking) {
      session.stage(Command.ASKING, reply -> {});
    }
    Command command =
        call.command(
            () ->
                session
                    .clock()
                    .microsAt(context.clock().nanos() + context.stopwatch().left(call.startedAt)));
    session.stage(command, reply -> receiver.answer(call, session, reply));
  }

  private void stageReads(Session session) {
    if (reads.size() == 1) {
      stage(reads.get(0), session);
    } else if (!reads.isEmpty()) {
      List<Call<?>> calls = new ArrayList<>(reads);
      List<byte[]> keys = new ArrayList<>(calls.size());
      calls.forEach(call -> keys.add(call.key));
      session.stage(
          new Command(Command.Verb.MGET, keys),
          reply -> {
            for (int i = 0; i < calls.size(); i++) {
              receiver.answer(
                  calls.get(i), session, reply instanceof List<?> values ? values.get(i) : reply);
            }
          });
    }
    reads.clear();
  }
}
