package io.github.stampede.internal.store;

import java.time.Duration;
import java.util.List;

/**
 * A record to put first in an entry, as {@code EntryBytes.assemble} does.
 *
 * @param draft the record without its time, which the store adds
 * @param lifetime when the entry expires, zero for never; no sooner than before if records are kept
 * @param keep the ids of the entry's records that stay, if they are still there
 */
public record EntryWrite(byte[] draft, Duration lifetime, List<byte[]> keep) {}
