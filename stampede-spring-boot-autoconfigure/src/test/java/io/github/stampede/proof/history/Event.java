package io.github.stampede.proof.history;

/**
 * One thing that happened, as callers and the origin saw it. Times are nanoseconds on one clock for
 * the whole fleet. A key is written {@code cache/text}. Every load and every write has an id of its
 * own, which is also the value that it produces. A node that restarts gets a new number.
 */
public sealed interface Event {

  /** In place of a transaction's id or of a value's. */
  long NONE = 0;

  /** In place of a value's id, for a null. */
  long NULL_VALUE = -1;

  /** In place of a node's number, or of a key, for what concerns them all. */
  int EVERY_NODE = -1;

  String EVERY_KEY = "*";

  /** The number of the node that has no Stampede, and uses plain GET, SET and DEL. */
  int UNPROTECTED_NODE = 1_000_000;

  default String key() {
    return EVERY_KEY;
  }

  /** Where a caller was told that its value came from. */
  enum Via {
    OWN_LOAD,
    LOCAL_TIER,
    ELSEWHERE
  }

  /** Whether Redis acknowledged all that a call asked of it. */
  enum Link {
    CONNECTED,
    CUT_OFF
  }

  /** The circumstances of a load. */
  enum Context {
    PLAIN,
    /** The caller asked for a load whatever is stored, or re-entered its own key. */
    FORCED,
    READING_TRANSACTION,
    WRITING_TRANSACTION
  }

  enum Ending {
    VALUE,
    FAILED,
    VETOED,
    VETOED_NULL
  }

  enum Scope {
    KEY,
    CACHE,
    TAG
  }

  enum WriteOutcome {
    ACKNOWLEDGED,
    UNACKNOWLEDGED,
    /**
     * A put-if-absent or a plain command that Redis did not answer. It may have changed nothing.
     */
    HELD_ON_NODE,
    /** A put-if-absent found a value. */
    DECLINED
  }

  enum TransactionResult {
    COMMITTED_READS,
    COMMITTED_WRITES,
    ROLLED_BACK
  }

  /**
   * A caller got a value.
   *
   * @param heardUpTo every message published before this had reached the node when the call began
   */
  record Served(
      int node,
      String key,
      long start,
      long end,
      long value,
      Via via,
      Link link,
      long heardUpTo,
      long transaction)
      implements Event {}

  /**
   * The origin was called.
   *
   * @param tags separated by commas
   * @param learnt likewise, those that the cache is told of only with the result
   * @param askedAt when the call began, or its transaction, whose snapshot the load then reads
   */
  record LoadBegan(
      long id,
      int node,
      String key,
      int shape,
      String tags,
      String learnt,
      long askedAt,
      long at,
      Context context,
      long transaction)
      implements Event {}

  record LoadEnded(long id, String key, long at, Ending ending) implements Event {}

  /** If a value was sent to Redis and written, that was no later than the last of these. */
  record Sent(long value, String key, long by) implements Event {}

  /** An eviction or a put began. The target is a key, a cache or a tag. */
  record WriteBegan(long id, int node, Scope scope, String target, long at) implements Event {
    @Override
    public String key() {
      return scope == Scope.KEY ? target : EVERY_KEY;
    }
  }

  record WriteEnded(long id, String key, long at, WriteOutcome result) implements Event {}

  /** That write of the unprotected node is a DEL. Its others are SETs. */
  record Deletion(long id, String key) implements Event {}

  /** The node no longer owed Redis an unacknowledged write. */
  record Replayed(long id, long at) implements Event {}

  /** The database ended a transaction, and the cache was about to be told. */
  record TransactionEnded(long id, long at, TransactionResult result) implements Event {}

  /** A node was paused, killed, slow or cut off, or Redis itself misbehaved. */
  record Fault(int node, long from, long to) implements Event {}

  /** A node died, and with it whatever it owed. */
  record Died(int node, long at) implements Event {}

  /** Redis lost its data. */
  record Wiped(long from, long to) implements Event {}

  /** Something that must never be seen, such as an exception that the origin did not throw. */
  record Anomaly(int node, long at, String what) implements Event {}
}
