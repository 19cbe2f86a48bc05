package io.github.stampede.internal.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.store.format.EntryBytes;
import io.github.stampede.internal.store.format.StoredRecord;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.awaitility.Awaitility;

/** A started store that follows the cache {@code products}, and the notices that it has given. */
public record StoreNode(Store store, List<Notice> notices) {
  public static final Duration MINUTE = Duration.ofMinutes(1);

  public static StoreNode start(Store store) {
    List<Notice> notices = Collections.synchronizedList(new ArrayList<>());
    store.start(notices::add);
    store.follow("products");
    return new StoreNode(store, notices);
  }

  public static void eventually(String what, Callable<Boolean> condition) {
    Awaitility.await(what)
        .atMost(MINUTE)
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(5))
        .until(condition);
  }

  public static EntryWrite write(String value) {
    return write(value, MINUTE);
  }

  public static EntryWrite write(String value, Duration lifetime, byte[]... keep) {
    return new EntryWrite(
        StoredRecord.draft(60_000, 1000, 7, Map.of(), value.getBytes(UTF_8)),
        lifetime,
        List.of(keep));
  }

  public static LeaseRequest miss(long token) {
    return new LeaseRequest(token, MINUTE, LeaseRequest.Kind.MISS, null);
  }

  public List<Notice> heard() {
    return List.copyOf(notices);
  }

  public long count(Notice notice) {
    return Collections.frequency(heard(), notice);
  }

  public StoreNode await(Notice notice) {
    eventually(notice.toString(), () -> notices.contains(notice));
    return this;
  }

  public LoadGrant grant(Key key, LeaseRequest claim) {
    return (LoadGrant) store.acquire(key, claim).join();
  }

  public void put(Key key, String value) {
    assertThat(store.put(key, write(value), null).join()).isTrue();
  }

  public EntryBytes entry(Key key) {
    return EntryBytes.parse(store.get(key).join().bytes());
  }

  /** The payloads of a key's records, newest first. */
  public List<String> values(Key key) {
    return entry(key).records().stream()
        .map(
            record ->
                new String(record.bytes(), record.payloadStart(), record.payloadLength(), UTF_8))
        .toList();
  }
}
