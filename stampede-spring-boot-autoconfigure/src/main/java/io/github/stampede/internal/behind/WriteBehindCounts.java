package io.github.stampede.internal.behind;

import java.util.concurrent.atomic.LongAdder;

/**
 * What this node has done for one cache.
 *
 * @param accepted puts that joined the backlog
 * @param refused puts that threw, as the backlog was full or Redis failed
 * @param written changes that the writer took
 * @param rejected changes that it would not take
 * @param retried changes that stayed in the backlog after a failure
 */
public record WriteBehindCounts(
    LongAdder accepted,
    LongAdder refused,
    LongAdder written,
    LongAdder rejected,
    LongAdder retried) {
  WriteBehindCounts() {
    this(new LongAdder(), new LongAdder(), new LongAdder(), new LongAdder(), new LongAdder());
  }

  void settled(Partition.Outcome outcome) {
    switch (outcome) {
      case WRITTEN -> written.increment();
      case REJECTED -> rejected.increment();
      case RETRY -> retried.increment();
    }
  }
}
