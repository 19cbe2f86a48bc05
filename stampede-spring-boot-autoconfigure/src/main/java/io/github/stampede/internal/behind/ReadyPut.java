package io.github.stampede.internal.behind;

import io.github.stampede.internal.core.Key;
import java.util.List;

/**
 * A put that is checked and encoded, and may be sent from any thread.
 *
 * @param entries every name under which the cache may hold an older value
 */
@SuppressWarnings("ArrayRecordComponent") // It is never compared.
record ReadyPut(String id, byte[] bytes, List<Key> entries) {}
