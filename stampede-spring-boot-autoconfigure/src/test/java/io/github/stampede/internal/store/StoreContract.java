package io.github.stampede.internal.store;

import static io.github.stampede.internal.store.StoreNode.MINUTE;
import static io.github.stampede.internal.store.StoreNode.eventually;
import static io.github.stampede.internal.store.StoreNode.miss;
import static io.github.stampede.internal.store.StoreNode.write;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.store.format.EntryBytes;
import io.github.stampede.internal.store.format.StoredRecord;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What every {@link Store} does while it is healthy. Faults are tested with the Redis store. */
public abstract class StoreContract {
  protected static final Duration EVICTION_MEMORY = Duration.ofSeconds(30);

  private static final Duration BRIEF = Duration.ofMillis(30);
  private static final Duration HOUR = Duration.ofHours(1);
  private static final Key KEY = new Key("products", "42");
  private static final Notice SETTLED = new Notice.Settled(KEY, WaiterHint.LEASE);
  private static final List<String> AWKWARD =
      List.of(
          "",
          "a",
          "a:",
          ":a",
          "*",
          "a*",
          "?",
          "[a]",
          "\\",
          "{",
          "}",
          "{a}",
          "}:f",
          "%",
          "%3A",
          "#a",
          "@a",
          " ",
          "\r\n",
          "\0",
          "é",
          "\uD83D\uDE00",
          "\uD83D",
          "\uDE00");

  private final List<Store> stores = new ArrayList<>();
  private StoreNode node;
  private Store store;

  /** Another node, not started, on this test's own empty server. */
  protected abstract Store newStore(Duration evictionMemory);

  /** The clock of every node. */
  protected abstract Clock clock();

  /** Lets at least this much time pass, for the nodes and the server. */
  protected abstract void pass(Duration time);

  protected final Store store() {
    return store;
  }

  @BeforeEach
  void startNode() {
    node = join(EVICTION_MEMORY);
    store = node.store();
  }

  @AfterEach
  void closeNodes() {
    stores.forEach(Store::close);
  }

  @Test
  void aHealthyStoreIsUpAndKeepsHearing() {
    long asked = clock().nanos();

    eventually("a heartbeat", () -> store.heardAt() - asked > 0);
    assertThat(store.heardAt() - clock().nanos()).isNotPositive();
    assertThat(store.isDown(KEY)).isFalse();
    assertThat(store.isDegraded()).isFalse();
    assertThat(store.evictionMemory()).isEqualTo(EVICTION_MEMORY);
  }

  @Test
  void aRecordIsRemovedOnlyUnderTheFenceAndTheOthersStay() {
    node.put(KEY, "theirs");
    byte[] theirs = node.entry(KEY).records().get(0).id();
    store.fill(KEY, node.grant(KEY, miss(1)), write("mine", HOUR, theirs)).join();
    byte[] mine = node.entry(KEY).records().get(0).id();
    LoadGrant grant = node.grant(KEY, miss(2));

    assertThat(store.removeRecord(KEY, new LoadGrant(2, "another", 0), mine).join()).isFalse();
    assertThat(store.removeRecord(KEY, grant, mine).join()).isTrue();
    assertThat(node.values(KEY)).containsExactly("theirs");
    assertThat(store.removeRecord(KEY, grant, mine).join()).isFalse();
    assertThat(store.removeRecord(KEY, grant, theirs).join()).isTrue();
    assertThat(store.get(KEY).join().bytes()).isNull();
    assertThat(store.renew(KEY, grant, HOUR).join()).as("the fence stays").isTrue();
  }

  @Test
  void evictingAllTagsRemovesEveryTokenAndNoEntry() {
    node.put(KEY, "value");
    AWKWARD.forEach(tag -> store.touchTag("tag" + tag, HOUR).join());

    store.evictAllTags().join();

    node.await(Notice.ALL_TAGS_EVICTED);
    assertThat(AWKWARD).allSatisfy(tag -> assertThat(store.tagToken("tag" + tag).join()).isZero());
    assertThat(node.values(KEY)).containsExactly("value");
  }

  @Test
  void aFillWritesTheAssembledEntryAtATimeThatIsNeverAhead() {
    assertThat(store.get(KEY).join().bytes()).isNull();
    EntryWrite write = write("value");
    LoadGrant grant = node.grant(KEY, miss(1));
    long before = clock().nanos();

    long writtenAt = store.fill(KEY, grant, write).join().orElseThrow();

    long after = clock().nanos();
    RawEntry reading = store.get(KEY).join();
    assertThat(reading.bytes()).isEqualTo(EntryBytes.assemble(writtenAt, write.draft(), List.of()));
    assertThat(reading.epoch() + writtenAt * 1_000_000)
        .isBetween(before - store.timeout().toNanos(), after);
    assertThat(store.leaseLeft(KEY).join()).isZero();
    assertThat(store.fill(KEY, grant, write("again")).join()).as("the fence is spent").isEmpty();
  }

  @Test
  void commandsSentTogetherRunInOrderAndEachGetsItsOwnReply() {
    List<Key> keys = IntStream.range(0, 300).mapToObj(i -> new Key("products", "k" + i)).toList();
    keys.stream().filter(key -> key.text().endsWith("1")).forEach(key -> node.put(key, key.text()));
    long token = store.touchTag("tag", MINUTE).join();
    List<CompletableFuture<RawEntry>> readings = new ArrayList<>();
    List<CompletableFuture<Long>> tokens = new ArrayList<>();
    List<CompletableFuture<Boolean>> puts = new ArrayList<>();

    store.together(
        () -> {
          keys.forEach(key -> readings.add(store.get(key)));
          store.together(() -> tokens.add(store.tagToken("tag")));
          puts.add(store.put(keys.get(0), write("later"), null));
        });

    assertThat(puts.get(0).join()).isTrue();
    assertThat(tokens.get(0).join()).isEqualTo(token);
    assertThat(readings.get(0).join().bytes()).isNull();
    for (int i = 1; i < keys.size(); i++) {
      assertThat(readings.get(i).join().bytes()).isEqualTo(store.get(keys.get(i)).join().bytes());
    }
  }

  @Test
  void aClaimIsChangedOnlyByAnEntryWithAnotherStamp() {
    assertThat(store.acquire(KEY, seeing(new byte[0])).join()).isInstanceOf(LoadGrant.class);
    node.put(KEY, "first");
    byte[] first = node.entry(KEY).stamp();

    assertThat(store.acquire(KEY, seeing(new byte[0])).join()).isEqualTo(new LeaseAnswer.Changed());
    assertThat(store.leaseLeft(KEY).join()).isZero();
    assertThat(store.acquire(KEY, seeing(first)).join()).isInstanceOf(LoadGrant.class);
    node.put(KEY, "second");
    assertThat(store.acquire(KEY, seeing(first)).join()).isEqualTo(new LeaseAnswer.Changed());
    assertThat(store.acquire(KEY, miss(1)).join()).isInstanceOf(LoadGrant.class);
    store.evict(KEY).join();
    assertThat(store.acquire(KEY, seeing(first)).join()).isInstanceOf(LoadGrant.class);
  }

  @Test
  void oneTokenHoldsTheLeaseAndMayAskAgain() {
    LoadGrant grant = node.grant(KEY, miss(-1));

    assertThat(join().store().acquire(KEY, miss(2)).join())
        .isInstanceOfSatisfying(
            LeaseAnswer.Busy.class,
            busy -> assertThat(busy.left()).isPositive().isLessThanOrEqualTo(MINUTE));
    assertThat(node.grant(KEY, miss(-1))).isEqualTo(grant);
    assertThat(store.leaseLeft(KEY).join()).isPositive().isLessThanOrEqualTo(MINUTE);
    store.fill(KEY, grant, write("value")).join();
    node.await(SETTLED);
  }

  @Test
  void aChangedEntryComesBeforeABackoffAndABackoffBeforeALease() {
    node.put(KEY, "value");
    store.release(KEY, node.grant(KEY, miss(1)), new Release(WaiterHint.LEASE, MINUTE, 1)).join();
    node.grant(KEY, miss(2));

    assertThat(
            store
                .acquire(KEY, new LeaseRequest(3, MINUTE, LeaseRequest.Kind.REFRESH, new byte[0]))
                .join())
        .isInstanceOf(LeaseAnswer.Changed.class);
    assertThat(store.acquire(KEY, refresh(3)).join()).isInstanceOf(LeaseAnswer.BackingOff.class);
    assertThat(store.acquire(KEY, miss(3)).join()).isInstanceOf(LeaseAnswer.Busy.class);
  }

  @Test
  void aFenceClaimSharesTheFenceAndLeavesTheLeaseAlone() {
    LoadGrant unleased = node.grant(KEY, fence(1, MINUTE));
    assertThat(store.leaseLeft(KEY).join()).isZero();
    LoadGrant leased = node.grant(KEY, miss(2));

    assertThat(node.grant(KEY, fence(3, MINUTE)).fence())
        .isEqualTo(leased.fence())
        .isEqualTo(unleased.fence());
    assertThat(store.fill(KEY, unleased, write("first")).join()).isPresent();
    node.await(SETTLED);
    assertThat(store.leaseLeft(KEY).join()).isPositive();
    assertThat(store.fill(KEY, leased, write("second")).join()).isEmpty();
    assertThat(store.leaseLeft(KEY).join()).isZero();
    assertThat(node.values(KEY)).containsExactly("first");
  }

  @Test
  void aLeaseAndItsFenceLapseAndTheSameClaimMakesAnotherFence() {
    LoadGrant lapsed = node.grant(KEY, new LeaseRequest(1, BRIEF, LeaseRequest.Kind.MISS, null));
    pass(BRIEF.multipliedBy(2));

    assertThat(store.leaseLeft(KEY).join()).isZero();
    assertThat(store.renew(KEY, lapsed, MINUTE).join()).isFalse();
    assertThat(node.grant(KEY, miss(1)).fence()).isNotEqualTo(lapsed.fence());
    assertThat(store.fill(KEY, lapsed, write("old")).join()).isEmpty();
  }

  @Test
  void fencesTagsAndPermitsLastAsLongAsTheLongestRequest() {
    Duration first = Duration.ofSeconds(2);
    Key claimedAgain = new Key("products", "again");
    LoadGrant renewed = node.grant(KEY, new LeaseRequest(1, first, LeaseRequest.Kind.MISS, null));
    assertThat(store.renew(KEY, renewed.fenceOnly(), MINUTE).join()).isTrue();
    assertThat(store.renew(KEY, renewed, BRIEF).join()).isTrue();
    LoadGrant shared = node.grant(claimedAgain, fence(1, first));
    node.grant(claimedAgain, fence(2, MINUTE));
    node.grant(claimedAgain, fence(3, BRIEF));
    long token = store.touchTag("tag", first).join();
    store.touchTag("tag", MINUTE).join();
    store.touchTag("tag", BRIEF).join();
    store
        .takePermit("products", new PermitRequest(1, 1, first, PermitRequest.IfRefused.LEAVE))
        .join();
    assertThat(take(1, 1)).isTrue();

    pass(first.plus(BRIEF));

    assertThat(store.leaseLeft(KEY).join()).as("only the fence was renewed").isZero();
    assertThat(store.fill(KEY, renewed, write("value")).join()).isPresent();
    assertThat(store.fill(claimedAgain, shared, write("value")).join()).isPresent();
    assertThat(store.tagToken("tag").join()).isEqualTo(token);
    assertThat(take(2, 1)).isFalse();
  }

  @Test
  void onlyTheOwnerRenewsOrReleasesALease() {
    LoadGrant owner = node.grant(KEY, miss(1));
    LoadGrant other = node.grant(KEY, fence(2, MINUTE));

    assertThat(store.renew(KEY, other, HOUR).join()).isTrue();
    assertThat(store.release(KEY, other, new Release(WaiterHint.LEASE, MINUTE, 1)).join()).isTrue();
    assertThat(store.leaseLeft(KEY).join()).isPositive().isLessThanOrEqualTo(MINUTE);
    assertThat(store.acquire(KEY, refresh(3)).join()).isInstanceOf(LeaseAnswer.Busy.class);
    assertThat(store.renew(KEY, owner, HOUR).join()).isTrue();
    assertThat(store.renew(KEY, owner, BRIEF).join()).isTrue();
    assertThat(store.leaseLeft(KEY).join()).isGreaterThan(MINUTE);
  }

  @Test
  void aLoadThatNobodyAwaitedEndsWithoutANotice() {
    store.release(KEY, node.grant(KEY, miss(1)), new Release(WaiterHint.LEASE)).join();
    store.fill(KEY, node.grant(KEY, miss(2)), write("value")).join();
    store.evict(KEY).join();

    assertThat(node.await(new Notice.Evicted(KEY)).heard()).doesNotContain(SETTLED);
  }

  @ParameterizedTest
  @EnumSource
  void aReleaseAdvisesEveryNodeAndLeavesTheFence(WaiterHint advice) {
    StoreNode waiter = join();
    LoadGrant grant = node.grant(KEY, miss(1));
    waiter.store().acquire(KEY, miss(2)).join();

    assertThat(store.release(KEY, grant, new Release(advice)).join()).isTrue();

    waiter.await(new Notice.Settled(KEY, advice));
    node.await(new Notice.Settled(KEY, advice));
    assertThat(waiter.grant(KEY, refresh(2))).isEqualTo(new LoadGrant(2, grant.fence(), 0));
  }

  @Test
  void aBackoffStopsOnlyRefreshesUntilAFill() {
    store.release(KEY, node.grant(KEY, miss(1)), new Release(WaiterHint.LEASE, MINUTE, 3)).join();

    assertThat(store.acquire(KEY, refresh(2)).join())
        .isInstanceOfSatisfying(
            LeaseAnswer.BackingOff.class,
            backoff -> assertThat(backoff.left()).isPositive().isLessThanOrEqualTo(MINUTE));
    LoadGrant grant = node.grant(KEY, miss(2));
    assertThat(grant.failures()).isEqualTo(3);
    store.fill(KEY, grant, write("value")).join();
    assertThat(node.grant(KEY, refresh(3)).failures()).isZero();
  }

  @Test
  void theCountOfFailuresOutlivesTheBackoff() {
    store.release(KEY, node.grant(KEY, miss(1)), new Release(WaiterHint.LEASE, BRIEF, 2)).join();
    pass(BRIEF.multipliedBy(2));

    assertThat(node.grant(KEY, refresh(2)).failures()).isEqualTo(2);
  }

  @Test
  void anEntryExpiresAfterItsLifetimeUnlessThatIsZero() {
    Key lasting = new Key("products", "lasting");
    Key put = new Key("products", "put");
    fill(KEY, write("brief", BRIEF));
    store.put(put, write("brief", BRIEF), null).join();
    fill(lasting, write("brief", BRIEF));
    fill(lasting, write("for ever", Duration.ZERO));
    pass(BRIEF.multipliedBy(2));

    assertThat(node.values(KEY)).isEmpty();
    assertThat(node.values(put)).isEmpty();
    assertThat(node.values(lasting)).containsExactly("for ever");
  }

  @ParameterizedTest
  @ValueSource(longs = {0, 60})
  void keptRecordsStayBehindTheNewOneAndKeepTheirExpiry(long seconds) {
    fill(KEY, write("a", Duration.ofSeconds(seconds)));
    byte[] a = ids()[0];
    fill(KEY, write("b", BRIEF, a));
    fill(KEY, write("c", BRIEF, ids()));
    pass(BRIEF.multipliedBy(2));
    assertThat(node.values(KEY)).containsExactly("c", "b", "a");

    fill(KEY, write("d", BRIEF, a));
    assertThat(node.values(KEY)).containsExactly("d", "a");
    fill(KEY, write("e", BRIEF, new byte[StoredRecord.ID_LENGTH]));
    pass(BRIEF.multipliedBy(2));
    assertThat(node.values(KEY)).as("nothing was kept, so the new lifetime holds").isEmpty();
  }

  @Test
  void anEntryNeverHoldsMoreRecordsThanItsLimit() {
    for (int i = 0; i < EntryBytes.MAX_RECORDS + 2; i++) {
      fill(KEY, write("" + i, MINUTE, ids()));
    }

    assertThat(node.values(KEY)).containsExactly("5", "4", "3", "2");
    assertThat(store.get(KEY).join().bytes()).hasSize(node.entry(KEY).records().get(3).end());
  }

  @ParameterizedTest
  @ValueSource(strings = {"evict", "put", "clear"})
  void anInvalidationEndsLeaseFenceAndBackoffAndIsRemembered(String invalidation) {
    StoreNode other = join();
    fill(KEY, write("old"));
    store.release(KEY, node.grant(KEY, miss(1)), new Release(WaiterHint.LEASE, MINUTE, 3)).join();
    LoadGrant doomed = node.grant(KEY, miss(2));
    assertThat(store.sinceEviction(KEY, List.of()).join()).isEqualTo(EVICTION_MEMORY);
    long before = clock().nanos();

    CompletableFuture<Boolean> applied =
        switch (invalidation) {
          case "evict" -> other.store().evict(KEY);
          case "put" -> other.store().put(KEY, write("new", MINUTE, ids()), null);
          default -> other.store().clear(KEY.cache());
        };

    assertThat(applied.join()).isTrue();
    assertThat(store.sinceEviction(KEY, List.of()).join())
        .isBetween(Duration.ZERO, Duration.ofNanos(clock().nanos() - before));
    assertThat(node.grant(KEY, refresh(3)).failures()).isZero();
    assertThat(store.renew(KEY, doomed, MINUTE).join()).isFalse();
    assertThat(store.release(KEY, doomed, new Release(WaiterHint.LEASE)).join()).isFalse();
    assertThat(store.fill(KEY, doomed, write("doomed")).join()).isEmpty();
    assertThat(store.leaseLeft(KEY).join()).as("the new lease").isPositive();
    assertThat(node.values(KEY)).isEqualTo(invalidation.equals("put") ? List.of("new") : List.of());
    Notice notice =
        invalidation.equals("clear") ? new Notice.Cleared(KEY.cache()) : new Notice.Evicted(KEY);
    node.await(notice);
    other.await(notice);
  }

  @Test
  void evictingNothingSaysSoAndIsStillRemembered() {
    node.grant(KEY, miss(1));

    assertThat(store.evict(KEY).join()).isFalse();
    assertThat(store.sinceEviction(KEY, List.of()).join()).isLessThan(EVICTION_MEMORY);
    assertThat(store.sinceEviction(new Key("products", "other"), List.of()).join())
        .isEqualTo(EVICTION_MEMORY);
    node.grant(KEY, miss(1));
    assertThat(store.clear(KEY.cache()).join()).isFalse();
  }

  @Test
  void theTimeSinceAnEvictionGrowsUntilItIsForgotten() {
    Store forgetful = join(BRIEF).store();
    Key forgotten = new Key("products", "forgotten");
    forgetful.evict(forgotten).join();
    store.evict(KEY).join();
    pass(BRIEF.multipliedBy(2));

    eventually("some time", () -> store.sinceEviction(KEY, List.of()).join().compareTo(BRIEF) > 0);
    assertThat(forgetful.sinceEviction(forgotten, List.of()).join()).isEqualTo(BRIEF);
  }

  @Test
  void aPutWithAStampDoesNothingToAnotherEntry() {
    assertThat(store.put(KEY, write("first"), new byte[0]).join()).isTrue();
    LoadGrant grant = node.grant(KEY, miss(1));

    assertThat(store.put(KEY, write("second"), new byte[0]).join()).isFalse();
    assertThat(node.values(KEY)).containsExactly("first");
    assertThat(store.renew(KEY, grant, MINUTE).join()).isTrue();
    assertThat(store.put(KEY, write("third"), node.entry(KEY).stamp()).join()).isTrue();
    assertThat(node.values(KEY)).containsExactly("third");
  }

  @Test
  void anInstantClearTakesItsCachesTokenAndLeavesTheTime() {
    String tag = ClearTag.of("products");
    long token = store.touchTag(tag, MINUTE).join();
    long other = store.touchTag(ClearTag.of("products2"), MINUTE).join();

    assertThat(store.clearInstantly("products").join()).isTrue();

    assertThat(store.tagToken(tag).join()).isZero();
    assertThat(store.tagToken(ClearTag.of("products2")).join()).isEqualTo(other);
    assertThat(store.sinceEviction(new Key("products", "1"), List.of(tag)).join())
        .isLessThan(store.evictionMemory());
    assertThat(store.clearInstantly("products").join()).isFalse();
    assertThat(store.touchTag(tag, MINUTE).join()).isNotEqualTo(token);
  }

  @Test
  void aClearTakesAllOfItsCacheAndNothingElse() {
    List<Key> keys = IntStream.range(0, 2500).mapToObj(i -> new Key("products", "k" + i)).toList();
    keys.stream()
        .map(key -> store.put(key, write("value"), null))
        .toList()
        .forEach(CompletableFuture::join);
    Key neighbour = new Key("products2", "42");
    node.put(neighbour, "stays");
    long token = store.touchTag("products:42", MINUTE).join();
    take(1, 1);
    store.switchOff("products").join();

    assertThat(store.clear("products").join()).isTrue();

    assertThat(keys.stream().map(store::get).toList())
        .allMatch(reading -> reading.join().bytes() == null);
    assertThat(node.values(neighbour)).containsExactly("stays");
    assertThat(store.tagToken("products:42").join()).isEqualTo(token);
    assertThat(take(2, 1)).isFalse();
    assertThat(store.switchedOff().join()).containsExactly("products");
  }

  @Test
  void namesOfAnyCharactersStayApartAndComeBackInNotices() {
    AWKWARD.forEach(store::follow);
    StoreNode.eventually(
        "the channels", () -> clock().nanos() - store.heardAt() < MINUTE.toNanos());
    for (String cache : AWKWARD) {
      store.switchOff(cache).join();
      AWKWARD.stream()
          .map(text -> store.put(new Key(cache, text), write("value"), new byte[0]))
          .toList()
          .forEach(absent -> assertThat(absent.join()).isTrue());
    }
    assertThat(store.switchedOff().join()).containsExactlyInAnyOrderElementsOf(AWKWARD);
    assertThat(AWKWARD.stream().map(tag -> store.touchTag(tag, MINUTE).join()))
        .doesNotHaveDuplicates();

    for (String name : AWKWARD) {
      assertThat(take(name, 1, 1)).isTrue();
      assertThat(AWKWARD.stream().map(text -> store.get(new Key(name, text))).toList())
          .allMatch(reading -> reading.join().bytes() != null);
      store.clear(name).join();
      assertThat(AWKWARD.stream().map(text -> store.get(new Key(name, text))).toList())
          .allMatch(reading -> reading.join().bytes() == null);
      assertThat(store.tagToken(name).join()).isNotZero();
      store.evictTag(name).join();
    }
    for (String name : AWKWARD) {
      node.await(new Notice.Cleared(name))
          .await(new Notice.TagEvicted(name))
          .await(new Notice.Evicted(new Key(name, name)));
    }
  }

  @Test
  void aTagKeepsItsTokenUntilEvictedAndNeverGetsItBack() {
    assertThat(store.tagToken("tag").join()).isZero();
    long token = store.touchTag("tag", MINUTE).join();
    assertThat(token)
        .isNotZero()
        .isEqualTo(store.tagToken("tag").join())
        .isEqualTo(store.touchTag("tag", MINUTE).join());

    join().store().evictTag("tag").join();

    node.await(new Notice.TagEvicted("tag"));
    assertThat(store.tagToken("tag").join()).isZero();
    assertThat(store.sinceEviction(KEY, List.of("other", "tag")).join())
        .isLessThan(EVICTION_MEMORY);
    assertThat(store.sinceEviction(KEY, List.of("other")).join()).isEqualTo(EVICTION_MEMORY);
    assertThat(store.touchTag("tag", BRIEF).join()).isNotIn(0L, token);
    pass(BRIEF.multipliedBy(2));
    assertThat(store.tagToken("tag").join()).isZero();
  }

  @Test
  void permitsGoToTokensInTheOrderTheyQueued() {
    assertThat(List.of(take(1, 2), take(2, 2), take(9, 2), take(4, 2), take(9, 2), take(1, 2)))
        .containsExactly(true, true, false, false, false, true);

    store.returnPermit("products", 1).join();

    node.await(new Notice.PermitFreed("products"));
    assertThat(List.of(take(5, 2), take(4, 2), take(9, 2), take(4, 2)))
        .containsExactly(false, false, true, false);
    store.returnPermit("products", 4).join();
    store.returnPermit("products", 2).join();
    assertThat(take(5, 2)).isTrue();
  }

  @Test
  void aTokenThatLeavesIsNotWaitedForOrAnnouncedTo() {
    take(1, 1);
    assertThat(
            store
                .takePermit(
                    "products", new PermitRequest(2, 1, MINUTE, PermitRequest.IfRefused.LEAVE))
                .join())
        .isFalse();

    store.returnPermit("products", 1).join();

    assertThat(take(3, 1)).isTrue();
    store.clear("products").join();
    assertThat(node.await(new Notice.Cleared("products")).heard())
        .doesNotContain(new Notice.PermitFreed("products"));
  }

  @Test
  void permitsAndPlacesInTheQueueLapse() {
    take(1, 2);
    store
        .takePermit("products", new PermitRequest(2, 2, BRIEF, PermitRequest.IfRefused.QUEUE))
        .join();
    store
        .takePermit("products", new PermitRequest(3, 2, BRIEF, PermitRequest.IfRefused.QUEUE))
        .join();
    take(4, 2);
    pass(BRIEF.multipliedBy(2));

    assertThat(take(4, 2)).isTrue();
    assertThat(take(5, 2)).isFalse();
  }

  @Test
  void aSwitchHoldsForTheFleet() {
    StoreNode other = join();
    assertThat(store.switchedOff().join()).isEmpty();

    store.switchOff("products").join();
    store.switchOff("reviews").join();
    store.switchOn("products").join();

    eventually("three notices", () -> other.count(new Notice.Switched()) == 3);
    assertThat(other.store().switchedOff().join()).containsExactly("reviews");
  }

  private StoreNode join() {
    return join(EVICTION_MEMORY);
  }

  private StoreNode join(Duration evictionMemory) {
    Store joined = newStore(evictionMemory);
    stores.add(joined);
    return StoreNode.start(joined).await(new Notice.Reset());
  }

  private void fill(Key key, EntryWrite write) {
    assertThat(store.fill(key, node.grant(key, miss(1)), write).join()).isPresent();
  }

  private byte[][] ids() {
    return node.entry(KEY).records().stream().map(StoredRecord::id).toArray(byte[][]::new);
  }

  private boolean take(long token, int limit) {
    return take("products", token, limit);
  }

  private boolean take(String cache, long token, int limit) {
    return store
        .takePermit(cache, new PermitRequest(token, limit, MINUTE, PermitRequest.IfRefused.QUEUE))
        .join();
  }

  private static LeaseRequest seeing(byte[] stamp) {
    return new LeaseRequest(1, MINUTE, LeaseRequest.Kind.MISS, stamp);
  }

  private static LeaseRequest refresh(long token) {
    return new LeaseRequest(token, MINUTE, LeaseRequest.Kind.REFRESH, null);
  }

  private static LeaseRequest fence(long token, Duration life) {
    return new LeaseRequest(token, life, LeaseRequest.Kind.FENCE, null);
  }
}
