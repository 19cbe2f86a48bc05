package io.github.stampede.proof.history;

import io.github.stampede.proof.history.Event.Died;
import io.github.stampede.proof.history.Event.Ending;
import io.github.stampede.proof.history.Event.Fault;
import io.github.stampede.proof.history.Event.LoadBegan;
import io.github.stampede.proof.history.Event.LoadEnded;
import io.github.stampede.proof.history.Event.Replayed;
import io.github.stampede.proof.history.Event.Scope;
import io.github.stampede.proof.history.Event.Sent;
import io.github.stampede.proof.history.Event.Served;
import io.github.stampede.proof.history.Event.TransactionEnded;
import io.github.stampede.proof.history.Event.Wiped;
import io.github.stampede.proof.history.Event.WriteBegan;
import io.github.stampede.proof.history.Event.WriteEnded;
import io.github.stampede.proof.history.Event.WriteOutcome;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** All that bears on one key, with each beginning joined to its end. */
final class KeyHistory {

  /** The time of what never happened. Spans can be added to it. */
  static final long NEVER = Long.MAX_VALUE / 2;

  /**
   * A load.
   *
   * @param ending null if its node died first
   * @param sentBy as in {@link Sent}; {@link #NEVER} if it was not seen to be sent
   */
  record Load(LoadBegan began, long end, Ending ending, long sentBy, TransactionEnded transaction) {

    long start() {
      return began.at();
    }
  }

  /**
   * A write.
   *
   * @param result null if its node died first
   * @param reachedRedis when it or its replay was acknowledged
   * @param overBy when its node had finished with it, one way or another
   */
  record Write(WriteBegan began, long end, WriteOutcome result, long reachedRedis, long overBy) {

    boolean isUnprotected() {
      return began.node() == Event.UNPROTECTED_NODE;
    }

    boolean covers(Load load) {
      return dooms(load)
          || Arrays.asList(load.began().learnt().split(",", -1)).contains(began.target());
    }

    /** Whether the cache can tell, while the load runs, that this covers it. */
    boolean dooms(Load load) {
      return began.scope() != Scope.TAG
          || Arrays.asList(load.began().tags().split(",", -1)).contains(began.target());
    }
  }

  final List<Served> served = new ArrayList<>();
  final List<Load> loads = new ArrayList<>();
  final List<Write> writes = new ArrayList<>();
  final List<Fault> faults = new ArrayList<>();
  final List<Wiped> wipes = new ArrayList<>();
  final Map<Long, Load> loadsById = new HashMap<>();
  final Map<Long, Write> writesById = new HashMap<>();
  final Set<Long> deletions = new HashSet<>();
  private final Map<Integer, Long> deaths = new HashMap<>();

  KeyHistory(String key, List<Event> all) {
    List<Event> events =
        all.stream()
            .filter(it -> it.key().equals(key) || it.key().equals(Event.EVERY_KEY))
            .toList();
    Map<Long, LoadEnded> loadEnds = new HashMap<>();
    Map<Long, WriteEnded> writeEnds = new HashMap<>();
    Map<Long, TransactionEnded> transactions = new HashMap<>();
    Map<Long, Long> sent = new HashMap<>();
    Map<Long, Long> replays = new HashMap<>();
    for (Event event : events) {
      if (event instanceof Served one) {
        served.add(one);
      } else if (event instanceof LoadEnded ended) {
        loadEnds.put(ended.id(), ended);
      } else if (event instanceof WriteEnded ended) {
        writeEnds.put(ended.id(), ended);
      } else if (event instanceof TransactionEnded ended) {
        transactions.put(ended.id(), ended);
      } else if (event instanceof Sent one) {
        sent.merge(one.value(), one.by(), Math::max);
      } else if (event instanceof Event.Deletion deletion) {
        deletions.add(deletion.id());
      } else if (event instanceof Replayed replayed) {
        replays.put(replayed.id(), replayed.at());
      } else if (event instanceof Fault fault) {
        faults.add(fault);
      } else if (event instanceof Died died) {
        deaths.put(died.node(), died.at());
      } else if (event instanceof Wiped wiped) {
        wipes.add(wiped);
      }
    }
    for (Event event : events) {
      if (event instanceof LoadBegan began) {
        LoadEnded ended = loadEnds.get(began.id());
        loads.add(
            new Load(
                began,
                ended == null ? deathOf(began.node()) : ended.at(),
                ended == null ? null : ended.ending(),
                sent.getOrDefault(began.id(), NEVER),
                transactions.get(began.transaction())));
      } else if (event instanceof WriteBegan began
          && (began.scope() != Scope.CACHE || key.startsWith(began.target() + "/"))) {
        writes.add(write(began, writeEnds.get(began.id()), replays.get(began.id())));
      }
    }
    loads.sort(Comparator.comparingLong(Load::start));
    writes.sort(Comparator.comparingLong(write -> write.began().at()));
    loads.forEach(load -> loadsById.put(load.began().id(), load));
    writes.forEach(write -> writesById.put(write.began().id(), write));
  }

  long deathOf(int node) {
    return deaths.getOrDefault(node, NEVER);
  }

  /** The writes that began strictly between two times. */
  List<Write> writesBetween(long from, long to) {
    int first = firstWriteAfter(from);
    return writes.subList(first, Math.max(first, firstWriteAfter(to - 1)));
  }

  private int firstWriteAfter(long time) {
    int low = 0;
    int high = writes.size();
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (writes.get(middle).began().at() > time) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return low;
  }

  private Write write(WriteBegan began, WriteEnded ended, Long replayedAt) {
    long death = deathOf(began.node());
    if (ended == null) {
      return new Write(began, NEVER, null, NEVER, death);
    }
    // An unanswered put-if-absent is owed too, as an eviction.
    boolean owed =
        ended.result() == WriteOutcome.UNACKNOWLEDGED
            || (ended.result() == WriteOutcome.HELD_ON_NODE
                && began.node() != Event.UNPROTECTED_NODE);
    if (!owed) {
      return new Write(began, ended.at(), ended.result(), ended.at(), ended.at());
    }
    long replay = replayedAt == null ? NEVER : replayedAt;
    return new Write(began, ended.at(), ended.result(), replay, Math.min(replay, death));
  }
}
