package io.github.stampede.internal.audit;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.github.stampede.StampedeTenantResolver;
import io.github.stampede.internal.audit.AuditedShop.Item;
import java.util.Iterator;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.core.task.TaskDecorator;

@Tag("redis")
@ExtendWith(OutputCaptureExtension.class)
class AuditTest {
  private static AuditedApplication app;
  private static AuditedShop shop;
  private static AuditedShop.Table table;

  private final String id = UUID.randomUUID().toString();

  @BeforeAll
  static void start() {
    app =
        new AuditedApplication(
            beans -> {
              beans.registerBean(StampedeTenantResolver.class, () -> AuditedShop.TENANT::get);
              beans.registerBean(TaskDecorator.class, () -> AuditTest::withTenant);
            },
            "stampede.caches.local.local.enabled=true",
            "stampede.caches.inner.audit=0",
            "stampede.caches.capped.max-concurrent-loads=1");
    shop = app.shop;
    table = app.table;
  }

  /** Loses the tenant named "lost". */
  private static Runnable withTenant(Runnable task) {
    String tenant = AuditedShop.TENANT.get();
    return () -> {
      AuditedShop.TENANT.set("lost".equals(tenant) ? null : tenant);
      try {
        task.run();
      } finally {
        AuditedShop.TENANT.remove();
      }
    };
  }

  @AfterAll
  static void stop() {
    app.close();
  }

  @BeforeEach
  void insert() {
    table.write(id, 1);
    table.reads.set(0);
  }

  @AfterEach
  void reset() {
    table.beforeRead = read -> {};
    AuditedShop.TENANT.remove();
  }

  @Test
  void aForgottenEvictionIsFoundEvictedAndReportedWithoutAValue(CapturedOutput log) {
    shop.plain(id);
    shop.save(new Item(id, 7654321));
    shop.plain(id);
    assertThat(shop.plain(id).price()).isEqualTo(7654321);
    app.expect("plain", 1, 0, 0);

    shop.saveAll(List.of(new Item(id, 8765432)));
    assertThat(shop.plain(id).price()).isEqualTo(7654321);
    app.expect("plain", 0, 1, 0);
    assertThat(shop.plain(id).price()).isEqualTo(8765432);

    JsonNode report = app.report("plain");
    assertThat(report.at("/staleEntries/0/method").asText()).endsWith("AuditedShop.plain(String)");
    assertThat(report.at("/staleEntries/0/paths").toString()).isEqualTo("[\"$.price\"]");
    assertThat(report.at("/staleEntries/0/ageMillis").asLong()).isPositive();
    assertThat(log.getAll()).contains("Cache 'plain' served a stale value of ");
    assertThat(report + log.getAll()).doesNotContain(id, "7654321", "8765432");
  }

  @Test
  void everyStyleOfMethodIsAudited() {
    findsStale("own", shop::own);
    findsStale("local", shop::local);
    findsStale("future", key -> shop.future(key).join());
  }

  @Test
  void nestedCachesAreLeftOut() {
    findsStale("outer", shop::outer, 1);
    findsStale("mono", key -> shop.mono(key).block(), 1);
    assertThat(app.report("inner").isNull()).isTrue();
    app.expect("inner", 0, 0, 0);
  }

  @Test
  void aBatchLosesOnlyItsStaleKey() {
    List<String> ids = List.of(id, id + "b", id + "c");
    ids.forEach(each -> table.write(each, 1));
    shop.batch(ids);
    table.write(id + "b", 2);
    shop.batch(ids);
    app.expect("batch", 2, 1, 0);
    assertThat(table.reads).hasValue(3 + 3 + Audit.LOADS - 1);
    assertThat(shop.batch(List.of(id + "b")).get(id + "b").price()).isEqualTo(2);
  }

  @Test
  void aDeletedRowIsFoundThoughUnlessKeepsNullOut() {
    shop.plain(id);
    table.delete(id);
    shop.plain(id);
    app.expect("plain", 0, 1, 0);
    assertThat(shop.plain(id)).isNull();
  }

  @Test
  void anEvictionThatComesAsLateAsTheLastLoadRaisesNoAlarm() {
    shop.plain(id);
    table.write(id, 2);
    table.beforeRead =
        read -> {
          if (read == 1 + Audit.LOADS) {
            shop.save(new Item(id, 2));
          }
        };
    shop.plain(id);
    app.expect("plain", 0, 0, 1);
  }

  @Test
  void aMethodWithOneOfTwoResultsRaisesNoAlarmThoughItsLoadsRepeat() {
    shop.own(id);
    table.beforeRead = read -> table.write(id, read == 1 + Audit.LOADS ? 1 : 2);
    shop.own(id);
    app.expect("own", 0, 0, 1);

    table.reads.set(0);
    table.beforeRead = read -> table.write(id, read == Audit.LOADS_IF_VARYING ? 1 : 2);
    shop.own(id);
    app.expect("own", 0, 0, 1);
  }

  @Test
  void theCallerNeitherWaitsForTheAuditNorSeesItsFailure(CapturedOutput log) {
    shop.plain(id);
    CompletableFuture<Void> returned = new CompletableFuture<>();
    table.beforeRead =
        read -> {
          returned.join();
          throw new IllegalStateException("No row " + id);
        };
    assertThat(shop.plain(id).price()).isEqualTo(1);
    returned.complete(null);
    app.expect("plain", 0, 0, 1);
    assertThat(app.report("plain") + log.getAll())
        .contains("the load threw java.lang.IllegalStateException")
        .doesNotContain(id);
  }

  @Test
  void aFullLoadCapKeepsTheAuditFromTheOrigin() {
    shop.capped(id);
    CompletableFuture<Void> loading = new CompletableFuture<>();
    CompletableFuture<Void> release = new CompletableFuture<>();
    table.beforeRead =
        read -> {
          if (loading.complete(null)) {
            release.join();
          }
        };
    CompletableFuture<Item> miss = CompletableFuture.supplyAsync(() -> shop.capped("other"));
    try {
      loading.join();
      shop.capped(id);
      app.expect("capped", 0, 0, 1);
      assertThat(table.reads).hasValue(2);
    } finally {
      release.complete(null);
      miss.join();
    }
  }

  @Test
  void anAuditHasItsCallersTenantAndEvictsForThatOneAlone() {
    for (String tenant : List.of("a", "b")) {
      AuditedShop.TENANT.set(tenant);
      table.write(id, tenant.charAt(0));
      shop.plain(id);
    }
    table.write(id, 5);
    shop.plain(id);
    app.expect("plain", 0, 1, 0);
    AuditedShop.TENANT.set("a");
    shop.plain(id);
    app.expect("plain", 1, 0, 0);
  }

  @Test
  void aMethodIsNotRunWithoutItsCallersTenant(CapturedOutput log) {
    AuditedShop.TENANT.set("lost");
    table.write(id, 9);
    shop.innermost(id);
    shop.innermost(id);
    app.expect("innermost", 0, 0, 1);
    assertThat(table.reads).hasValue(1);
    assertThat(log.getAll()).contains("Cache 'innermost' cannot audit", "TaskDecorator");
  }

  @Test
  void aMethodThatWouldUseUpItsCallersArgumentIsNotRunAndThatIsSaid() {
    shop.streamed(id, List.of("x").iterator());
    Iterator<String> input = List.of("x").iterator();
    shop.streamed(id, input);
    assertThat(app.report("streamed").get("notAudited").toString())
        .contains("AuditedShop.streamed", "its argument 2 is a stream");
    assertThat(input).hasNext();
  }

  private void findsStale(String cache, Function<String, Item> method) {
    findsStale(cache, method, 2);
  }

  private void findsStale(String cache, Function<String, Item> method, int priceAfterwards) {
    String key = cache + id;
    table.write(key, 1);
    Item loaded = method.apply(key);
    assertThat(method.apply(key)).isEqualTo(loaded);
    app.expect(cache, 1, 0, 0);
    table.write(key, 2);
    assertThat(method.apply(key).price()).isEqualTo(1);
    app.expect(cache, 0, 1, 0);
    assertThat(method.apply(key).price()).isEqualTo(priceAfterwards);
  }
}
