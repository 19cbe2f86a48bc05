package io.github.stampede.internal.spring;

import static io.github.stampede.internal.spring.Eventually.result;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The guarantees, through every way of calling. */
@Tag("redis")
class CallStylesTest {
  private static final Database database = new Database();
  private static Node one;
  private static Node two;

  private final Row row = database.newRow();

  @BeforeAll
  static void start() {
    Node.Plan plan =
        Node.running(Catalogue.class)
            .sharing(database)
            .with("stampede.defaults.lease=60s", "stampede.defaults.load-timeout=120s");
    one = plan.start();
    two = plan.start();
  }

  @AfterAll
  static void stop() {
    one.close();
    two.close();
  }

  @ParameterizedTest
  @EnumSource
  void aHerdOnTwoNodesLoadsOnce(CallStyle style) {
    Runnable release = row.hold();
    List<CompletableFuture<Product>> calls =
        IntStream.range(0, 20).mapToObj(i -> style.start(i % 2 == 0 ? one : two, row)).toList();
    Eventually.holds(() -> waiters() == 19);

    release.run();

    assertThat(calls).map(Eventually::result).containsOnly(row.version(1));
    assertThat(style.read(two, row)).isEqualTo(row.version(1));
    assertThat(row.loads()).isOne();
  }

  @ParameterizedTest
  @EnumSource
  void anAbsentValueIsRemembered(CallStyle style) {
    row.delete();

    assertThat(style.read(one, row)).isNull();
    assertThat(style.read(two, row)).isNull();
    assertThat(row.loads()).isOne();
  }

  @ParameterizedTest
  @EnumSource
  void callersGetTheMethodsOwnExceptionAndTheLeaseIsFreed(CallStyle style) {
    RuntimeException failure = new IllegalStateException("no database");
    row.failWith(failure);
    Runnable release = row.hold();
    List<CompletableFuture<Product>> calls = List.of(style.start(one, row), style.start(one, row));
    Eventually.holds(() -> waiters() == 1);

    release.run();

    calls.forEach(call -> assertThatThrownBy(() -> result(call)).isSameAs(failure));
    assertThat(row.loads()).isOne();
    row.failWith(null);
    assertThat(style.start(two, row))
        .succeedsWithin(Duration.ofSeconds(30))
        .isEqualTo(row.version(1));
  }

  @ParameterizedTest
  @EnumSource
  void aLoadThatAnEvictionOvertookIsNotStored(CallStyle style) {
    Runnable release = row.hold();
    CompletableFuture<Product> overtaken = style.start(one, row);
    row.awaitLoads(1);
    row.holdNoMore();

    row.update(2);
    two.bean(Catalogue.class).evict(row.id);
    release.run();

    assertThat(result(overtaken)).isEqualTo(row.version(1));
    assertThat(style.read(one, row)).isEqualTo(row.version(2));
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.MATCH_NONE, names = ".*FLUX")
  void entriesAreSharedWithOtherStylesAndWithPuts(CallStyle style) {
    CallStyle.OWN.read(one, row);
    assertThat(style.read(two, row)).isEqualTo(row.version(1));

    one.cache(Catalogue.CACHE).put(row.id, row.version(2));

    assertThat(style.read(two, row)).isEqualTo(row.version(2));
    assertThat(row.loads()).isOne();
  }

  @Test
  void methodsThatShareAKeyButNotATypeDoNotGetEachOthersValue() {
    CallStyle.OWN.read(one, row);
    row.update(2);

    assertThat(CallStyle.OWN_FLUX.read(one, row)).isEqualTo(row.version(2));
    assertThat(CallStyle.OWN.read(one, row)).isEqualTo(row.version(1));
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.MATCH_ALL, names = CallStyle.ASYNC)
  void oneThreadCanStartAHundredCallsThatLoadOnce(CallStyle style) {
    Runnable release = row.hold();
    List<CompletableFuture<Product>> calls =
        IntStream.range(0, 100).mapToObj(i -> style.start(one, row)).toList();
    Eventually.holds(() -> waiters() == 99);

    release.run();

    assertThat(calls).map(Eventually::result).containsOnly(row.version(1));
    assertThat(row.loads()).isOne();
  }

  @ParameterizedTest
  @EnumSource(
      names = {
        "OWN_FUTURE",
        "OWN_MONO",
        "SPRING_FLUX",
        "TWO_CACHES_MONO",
        "BATCH_MONO",
        "RETRIEVE"
      })
  void cancellingTheLeaderAndAWaiterFailsNobodyElse(CallStyle style) {
    Runnable release = row.hold();
    CompletableFuture<Product> leader = style.start(one, row);
    row.awaitLoads(1);
    CompletableFuture<Product> leaving = style.start(one, row);
    CompletableFuture<Product> staying = style.start(one, row);
    Eventually.holds(() -> waiters() == 2);

    leader.cancel(true);
    leaving.cancel(true);
    Eventually.holds(() -> waiters() == 1);
    release.run();

    assertThat(result(staying)).isEqualTo(row.version(1));
    assertThat(row.loads()).isOne();
  }

  private static int waiters() {
    return one.waiters(Catalogue.CACHE) + two.waiters(Catalogue.CACHE);
  }
}
