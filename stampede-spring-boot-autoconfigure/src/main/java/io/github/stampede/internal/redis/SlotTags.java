package io.github.stampede.internal.redis;

import io.github.stampede.internal.redis.connection.Resp;
import org.springframework.data.redis.connection.ClusterSlotHashUtil;

/** Hash tags that put a key in a chosen slot. */
final class SlotTags {
  private static final int[] FIRST = new int[ClusterSlotHashUtil.SLOT_COUNT];

  static {
    for (int number = 1, missing = FIRST.length; missing > 0; number++) {
      int slot = ClusterSlotHashUtil.calculateSlot(Resp.number(number));
      if (FIRST[slot] == 0) {
        FIRST[slot] = number;
        missing--;
      }
    }
  }

  private SlotTags() {}

  /** The least positive number that hashes to the slot. */
  static String of(int slot) {
    return Integer.toString(FIRST[slot]);
  }
}
