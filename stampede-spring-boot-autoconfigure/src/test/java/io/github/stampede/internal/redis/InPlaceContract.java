package io.github.stampede.internal.redis;

import static io.github.stampede.internal.store.StoreNode.MINUTE;
import static io.github.stampede.internal.store.StoreNode.miss;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TenantScope;
import io.github.stampede.internal.store.EntryStore;
import io.github.stampede.internal.store.LeaseAnswer;
import io.github.stampede.internal.store.LeaseRequest;
import io.github.stampede.internal.store.LoadGrant;
import io.github.stampede.internal.store.StoredEntry;
import io.github.stampede.internal.store.StoredValue;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the in-place scripts and their twin must both do, beside code that uses plain commands. */
abstract class InPlaceContract {
  static final String CACHE = TenantScope.of("users", "users::");
  static final Key KEY = InPlaceKeyNames.keyOf(CACHE, "1");

  /** Tests let this pass, and never rely on being quicker. */
  private static final Duration MOMENT = Duration.ofMillis(40);

  abstract EntryStore entries();

  abstract void readWithExpiry();

  abstract LeaseAnswer acquire(LeaseRequest request);

  abstract boolean renew(LoadGrant grant);

  abstract boolean release(LoadGrant grant);

  abstract boolean evict();

  abstract boolean clear();

  /** Null if there is no value. */
  abstract String plainGet();

  abstract void plainSet(String value, Duration ttl);

  abstract void plainDelete();

  abstract void pass(Duration time);

  @Test
  void aFillStoresTheBareValueAndKeepsTheRestBesideIt() {
    EntryStore.Receipt receipt = fill(grant(1), "loaded", MINUTE, MINUTE).orElseThrow();

    assertThat(plainGet()).isEqualTo("loaded");
    assertThat(read().version()).isEqualTo(receipt.version());
    assertThat(read().records().get(0).id()).isEqualTo(receipt.recordId());
    assertThat(stored().ttlMillis()).isEqualTo(MINUTE.toMillis());
    assertThat(stored().loadNanos()).isPositive();
    assertThat(stored().tags()).isEqualTo(Map.of("tag", 7L));
  }

  @Test
  void aFillEndsItsLeaseAndItsFence() {
    LoadGrant grant = grant(1);
    assertThat(acquire(miss(2))).isInstanceOf(LeaseAnswer.Busy.class);

    assertThat(fill(grant)).isTrue();

    assertThat(fill(grant)).isFalse();
    assertThat(renew(grant)).isFalse();
    assertThat(grant(2).fence()).isNotEqualTo(grant.fence());
  }

  @Test
  void aPlainSetVoidsTheMetadata() {
    fill(grant(1));
    plainSet("other", MINUTE);

    assertThat(values()).containsExactly("other");
    assertThat(stored().ttlMillis()).isZero();
    assertThat(stored().loadNanos()).isZero();
    assertThat(stored().tags()).isEmpty();
  }

  @Test
  void aReadWithExpiryLearnsHowLongAPlainValueHasLeft() {
    readWithExpiry();
    plainSet("other", MINUTE);

    assertThat(stored().ttlMillis()).isBetween(1L, MINUTE.toMillis());
  }

  @Test
  void aPlainSetRefusesAFillAndFreesItsLease() {
    LoadGrant grant = grant(1);
    plainSet("other", MINUTE);

    assertThat(entries().removeRecord(KEY, grant, new byte[0]).join()).isFalse();
    assertThat(fill(grant)).isFalse();

    assertThat(plainGet()).isEqualTo("other");
    assertThat(fill(grant(2))).isTrue();
  }

  @Test
  void aPlainSetKeepsAResultThatIsNotStoredFromLaterCallers() {
    LoadGrant grant = grant(1);
    plainSet("other", MINUTE);

    assertThat(release(grant)).isFalse();
    assertThat(acquire(miss(2))).isInstanceOf(LoadGrant.class);
  }

  @Test
  void aPlainDeleteRefusesARefresh() {
    plainSet("old", MINUTE);
    LoadGrant grant = grant(1);
    plainDelete();

    assertThat(fill(grant)).isFalse();
    assertThat(plainGet()).isNull();
  }

  @Test
  void aPlainDeleteOfNothingLeavesNoTraceForTheFence() {
    LoadGrant grant = grant(1);
    plainSet("other", MINUTE);
    plainDelete();

    assertThat(fill(grant)).isTrue();
  }

  @Test
  void aValueThatOnlyExpiresDoesNotRefuseItsRefresh() {
    plainSet("old", MOMENT.multipliedBy(5));
    LoadGrant grant = grant(1);
    pass(MOMENT.multipliedBy(6));

    assertThat(plainGet()).isNull();
    assertThat(fill(grant)).isTrue();
  }

  @Test
  void theNextLoadAfterAPlainWriteGetsANewFenceAndEndsTheOldOne() {
    LoadGrant first = grant(1);
    assertThat(fenceOnly(2).fence()).isEqualTo(first.fence());
    plainSet("other", MINUTE);
    assertThat(renew(first)).isTrue();

    LoadGrant second = fenceOnly(3);

    assertThat(renew(first)).isFalse();
    assertThat(release(first)).isFalse();
    assertThat(renew(second)).isTrue();
    assertThat(release(second)).isTrue();
    assertThat(fill(second)).isTrue();
  }

  @Test
  void aLeaseIsRefusedIfTheValueOrItsMetadataIsNotTheOneSeen() {
    byte[] absent = read().version();
    plainSet("loaded", MINUTE);
    assertThat(acquire(refresh(absent))).isInstanceOf(LeaseAnswer.Changed.class);

    byte[] plain = read().version();
    fill((LoadGrant) acquire(refresh(plain)));
    assertThat(acquire(refresh(plain))).isInstanceOf(LeaseAnswer.Changed.class);

    assertThat(acquire(refresh(read().version()))).isInstanceOf(LoadGrant.class);
    plainDelete();
    assertThat(acquire(refresh(plain))).isInstanceOf(LoadGrant.class);
  }

  @Test
  void aStaleCopyOutlivesTheValueForProtectedReadersOnly() {
    fill(grant(1), "loaded", MOMENT, MINUTE);
    pass(MOMENT.multipliedBy(2));

    assertThat(plainGet()).isNull();
    assertThat(values()).containsExactly("loaded");
    assertThat(read().version()).isEmpty();
  }

  @Test
  void aStaleCopyEndsWithItsWindow() {
    fill(grant(1), "loaded", MOMENT, MOMENT.multipliedBy(2));
    pass(MOMENT.multipliedBy(3));

    assertThat(values()).isEmpty();
  }

  @Test
  void aStaleCopyDoesNotStandInForAValueThatWasDeletedInItsTime() {
    fill(grant(1), "loaded", MINUTE, MINUTE.multipliedBy(2));
    plainDelete();

    assertThat(values()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"evict", "clear", "remove"})
  void aRemovalTakesTheStaleCopyToo(String removal) {
    fill(grant(1), "loaded", MOMENT, MINUTE);
    pass(MOMENT.multipliedBy(2));

    switch (removal) {
      case "evict" -> assertThat(evict()).as("whether there was a value").isFalse();
      case "clear" -> assertThat(clear()).isTrue();
      default -> assertThat(entries().removeRecord(KEY, grant(2), new byte[0]).join()).isTrue();
    }

    assertThat(values()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"evict", "clear", "put"})
  void aProtectedWriteEndsALoadAndReachesPlainReaders(String write) {
    plainSet("old", MINUTE);
    LoadGrant grant = grant(1);

    assertThat(
            switch (write) {
              case "evict" -> evict();
              case "clear" -> clear();
              default -> put("new", null);
            })
        .isTrue();

    assertThat(acquire(miss(2))).isInstanceOf(LoadGrant.class);
    assertThat(fill(grant)).isFalse();
    assertThat(plainGet()).isEqualTo(write.equals("put") ? "new" : null);
  }

  @Test
  void aConditionalPutGivesWayToAPlainValue() {
    byte[] absent = read().version();
    plainSet("other", MINUTE);

    assertThat(put("new", absent)).isFalse();
    assertThat(put("new", read().version())).isTrue();

    assertThat(plainGet()).isEqualTo("new");
    assertThat(stored().ttlMillis()).as("a put needs no metadata").isZero();
  }

  private LoadGrant grant(long token) {
    return (LoadGrant) acquire(miss(token));
  }

  private LoadGrant fenceOnly(long token) {
    return (LoadGrant) acquire(new LeaseRequest(token, MINUTE, LeaseRequest.Kind.FENCE, null));
  }

  private static LeaseRequest refresh(byte[] seen) {
    return new LeaseRequest(1, MINUTE, LeaseRequest.Kind.REFRESH, seen);
  }

  private boolean fill(LoadGrant grant) {
    return fill(grant, "loaded", MINUTE, MINUTE).isPresent();
  }

  private Optional<EntryStore.Receipt> fill(
      LoadGrant grant, String text, Duration ttl, Duration lifetime) {
    StoredValue value =
        new StoredValue(
            UTF_8.encode(text), ttl.toMillis(), 1_000_000, Codec.UNTYPED, Map.of("tag", 7L));
    return entries().fill(KEY, grant, value, lifetime, List.of()).join();
  }

  private boolean put(String text, byte[] version) {
    StoredValue value =
        new StoredValue(UTF_8.encode(text), MINUTE.toMillis(), 0, Codec.UNTYPED, Map.of());
    return entries().put(KEY, value, MINUTE, version).join().isPresent();
  }

  private StoredEntry read() {
    return entries().get(KEY).join();
  }

  private StoredValue stored() {
    return read().records().get(0).value();
  }

  private List<String> values() {
    return read().records().stream()
        .map(item -> UTF_8.decode(item.value().payload()).toString())
        .toList();
  }
}
