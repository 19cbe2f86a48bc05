package io.github.stampede.internal.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.StampedeBatchCacheable;
import io.github.stampede.StampedeCache;
import io.github.stampede.StampedeCacheable;
import io.github.stampede.StampedeTenantResolver;
import io.github.stampede.internal.dependency.DatabaseTag;
import io.github.stampede.internal.dependency.Dependencies;
import io.github.stampede.internal.dependency.DependencyEvictor;
import io.github.stampede.internal.dependency.DependencyTracker;
import io.github.stampede.testbed.RedisCluster;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.context.annotation.Bean;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/** Tags from results, from nested calls and on puts, and those that a tracker reports. */
@Tag("redis")
class LearntTagsTest {
  private static final Rows rows = new Rows();
  private static List<Node> nodes;

  private final Node node = nodes.get(0);
  private final Pages pages = node.bean(Pages.class);
  private final Pages otherNode = nodes.get(1).bean(Pages.class);
  private final String id = UUID.randomUUID().toString();

  /** The tracker, and what happens in the middle of the next load. */
  static final class Rows implements DependencyTracker {
    final List<String> ended = new CopyOnWriteArrayList<>();
    final AtomicReference<Runnable> meanwhile = new AtomicReference<>();

    String read(String... names) {
      Dependencies load = Dependencies.current();
      if (load != null) {
        Stream.of(names).forEach(load::add);
      }
      Optional.ofNullable(meanwhile.getAndSet(null)).ifPresent(Runnable::run);
      return UUID.randomUUID().toString();
    }

    @Override
    public void loadEnded(String cache, Set<String> tags, String notStoredBecause) {
      ended.add(cache + tags + (notStoredBecause == null ? "" : " " + notStoredBecause));
    }

    @Override
    public Set<String> widen(Set<String> tags, int room) {
      return Set.of("table");
    }
  }

  static class Pages {
    @StampedeCacheable(cacheNames = "pages", tags = "#result.![ 'item:' + #this ]")
    public List<String> page(String first, int size) {
      return Stream.concat(Stream.of(first), Stream.generate(rows::read)).limit(size).toList();
    }

    @StampedeCacheable(
        cacheNames = "pages",
        key = "#item",
        tags = "'item:' + #result.split(' ')[0]")
    public String named(String item) {
      return item.startsWith("no") ? null : item + " " + rows.read();
    }

    @StampedeCacheable(cacheNames = "pages", tags = "'item:' + #result.split(' ')[0]")
    public CompletableFuture<String> later(String item, int unused) {
      return CompletableFuture.supplyAsync(() -> item + " " + rows.read());
    }

    @StampedeBatchCacheable(cacheNames = "pages", tags = "'item:' + #result.split(' ')[0]")
    public Map<String, String> all(List<String> items) {
      return items.stream()
          .collect(Collectors.toMap(item -> item, item -> item + " " + rows.read()));
    }

    @Cacheable("auto")
    public String row(String name) {
      return rows.read(name);
    }

    @Cacheable("auto")
    public CompletableFuture<String> rowLater(String name) {
      return CompletableFuture.completedFuture(rows.read(name));
    }
  }

  @BeforeAll
  static void start() {
    nodes = Stream.generate(plan(Pages.class)::start).limit(2).toList();
  }

  private static Node.Plan plan(Class<?>... beans) {
    return Node.running(beans)
        .sharing(rows)
        .with(
            "stampede.defaults.lease=60s",
            "stampede.defaults.beta=0",
            "stampede.caches.auto.invalidation=auto",
            "stampede.caches.near.invalidation=auto",
            "stampede.caches.near.local.enabled=true");
  }

  @AfterAll
  static void stop() {
    nodes.forEach(Node::close);
  }

  @Test
  void anyTagOfAResultEvictsItOnEveryNode() {
    List<String> page = pages.page(id, 100);
    assertThat(otherNode.page(id, 100)).isEqualTo(page);

    nodes.get(1).manager().evictTag("item:" + page.get(99));

    assertThat(pages.page(id, 100)).isNotEqualTo(page);
  }

  @Test
  void aResultWithTooManyTagsIsNotStoredAndANullNeedsNone() {
    assertThat(pages.page(id, 250)).isEqualTo(pages.page(id, 250));
    assertThat(pages.page(id, 251)).isNotEqualTo(pages.page(id, 251));
    assertThat(pages.named("no" + id)).isNull();
    assertThat(node.cache("pages").get("no" + id)).isNotNull();
  }

  @Test
  void futuresAndBatchesTakeTagsFromTheirResults() {
    String future = pages.later(id, 0).join();
    Map<String, String> batch = pages.all(List.of(id, id + "b"));
    assertThat(otherNode.later(id, 0).join()).isEqualTo(future);

    node.manager().evictTag("item:" + id);

    assertThat(otherNode.later(id, 0).join()).isNotEqualTo(future);
    assertThat(otherNode.all(List.of(id, id + "b")))
        .containsEntry(id + "b", batch.get(id + "b"))
        .doesNotContainValue(batch.get(id));
  }

  @Test
  void aPutServesATaggedMethodOnlyIfItHasTags() {
    node.cache("pages").put(id, "bare");
    assertThat(pages.named(id)).isNotEqualTo("bare");

    node.cache("pages").put(id, "tagged", List.of("item:" + id));
    assertThat(otherNode.named(id)).isEqualTo("tagged");

    node.manager().evictTag("item:" + id);
    assertThat(otherNode.named(id)).isNotEqualTo("tagged");
  }

  @ParameterizedTest
  @CsvSource({"auto, auto, false", "auto, auto, true", "auto, near, true", "manual, near, true"})
  void aNestedCallPassesItsRowsUp(String outer, String inner, boolean hit) {
    Callable<String> nested = () -> get(inner, id + "inner", () -> rows.read(id));
    if (hit) {
      get(inner, id + "inner", () -> rows.read(id));
    }
    String first = get(outer, id, nested);
    assertThat(get(outer, id, () -> "again")).isEqualTo(first);

    write(node, id);

    assertThat(get(outer, id, nested)).isNotEqualTo(first);
  }

  @Test
  void aNestedCallThatFailsStillPassesItsRowsUp() {
    Callable<String> failing =
        () -> {
          throw new IllegalStateException(rows.read(id));
        };
    get(
        "auto",
        id,
        () -> {
          assertThatThrownBy(() -> get("auto", id + "inner", failing))
              .hasRootCauseInstanceOf(IllegalStateException.class);
          return "absent";
        });
    assertThat(get("auto", id, () -> "found")).isEqualTo("absent");

    write(node, id);

    assertThat(get("auto", id, () -> "found")).isEqualTo("found");
  }

  @Test
  void aValueFromAManualCacheKeepsAnAutoLoadUnstored() {
    get("manual", id, () -> "untracked");

    get("auto", id, () -> get("manual", id, () -> "unused"));

    assertThat(rows.ended).last().asString().contains("from cache 'manual'");
    assertThat(get("auto", id, () -> "again")).isEqualTo("again");
  }

  @Test
  void aWriteEvictsItsReadersAndNoUsersTagDoes() {
    String first = pages.row(id);
    assertThat(rows.ended).last().isEqualTo("auto[" + id + "]");
    node.manager().evictTag(id);
    write(node, id + "other");
    assertThat(otherNode.row(id)).isEqualTo(first);
    assertThatThrownBy(() -> node.manager().evictTag(DatabaseTag.of(id)))
        .isInstanceOf(IllegalArgumentException.class);

    write(nodes.get(1), id);

    assertThat(pages.row(id)).isNotEqualTo(first);
  }

  @Test
  void aWriteDuringTheLoadOrSinceItsSnapshotKeepsItUnstored() {
    rows.meanwhile.set(() -> write(nodes.get(1), id));
    assertThat(pages.row(id)).isNotEqualTo(pages.row(id));

    long snapshot = System.nanoTime();
    write(nodes.get(1), id);
    get(
        "auto",
        id,
        () -> {
          Dependencies.current().readAsOf(snapshot);
          return rows.read(id);
        });
    assertThat(get("auto", id, () -> "again")).isEqualTo("again");
  }

  @Test
  void tooManyRowsBecomeWhatTheTrackerWidensThemTo() {
    String first =
        get(
            "auto",
            id,
            () -> rows.read(IntStream.range(0, 300).mapToObj(i -> id + i).toArray(String[]::new)));
    assertThat(get("auto", id, () -> "again")).isEqualTo(first);

    write(node, "table");

    assertThat(get("auto", id, () -> "again")).isEqualTo("again");
  }

  @Test
  void anAutoCacheGivesAMethodNeitherAPutNorAFuturesValue() {
    node.cache("auto").put(id, "put");
    assertThat(node.cache("auto").get(id, String.class)).isEqualTo("put");
    assertThat(pages.row(id)).isNotEqualTo("put");

    assertThat(pages.rowLater(id + "b").join()).isNotEqualTo(pages.rowLater(id + "b").join());
    assertThat(rows.ended).last().asString().contains("returns a future");
  }

  @Test
  void oneTenantsWriteReachesAnothersEntries() {
    AtomicReference<String> tenant = new AtomicReference<>("a");
    try (Node shared = plan(Pages.class).sharing((StampedeTenantResolver) tenant::get).start()) {
      String first = shared.bean(Pages.class).row(id);
      assertThat(shared.bean(Pages.class).row(id)).isEqualTo(first);

      tenant.set("b");
      write(shared, id);
      tenant.set("a");

      assertThat(shared.bean(Pages.class).row(id)).isNotEqualTo(first);
    }
  }

  @Test
  void aNodeThatNeverReadsEvictsFromTheApplicationsOwnRedisCacheManager() {
    Node.Plan plan = plan(OwnManager.class);
    try (Node reader = plan.start();
        Node writer = plan.start()) {
      org.springframework.cache.Cache cache = reader.bean(CacheManager.class).getCache("auto");
      String first = cache.get(id, () -> rows.read(id));
      assertThat(cache.get(id, () -> "again")).isEqualTo(first);

      write(writer, id);

      assertThat(cache.get(id, () -> "again")).isEqualTo("again");
    }
  }

  @Test
  void onAClusterEachTagIsCheckedOnItsOwnPrimary() {
    try (RedisCluster cluster = RedisCluster.start(3, 0);
        Node clustered =
            plan(Pages.class)
                .with(
                    "spring.data.redis.cluster.nodes="
                        + cluster.nodes().get(0).host()
                        + ":"
                        + cluster.nodes().get(0).port())
                .start()) {
      StampedeCache cache = clustered.cache("auto");
      for (int written = 0; written < 8; written++) {
        String key = "key" + written;
        String[] names =
            IntStream.range(0, 8).mapToObj(i -> key + " row" + i).toArray(String[]::new);
        String row = names[written];
        rows.meanwhile.set(() -> write(clustered, row));
        String raced = cache.get(key, () -> rows.read(names));
        String stored = cache.get(key, () -> rows.read(names));
        assertThat(stored).isNotEqualTo(raced).isEqualTo(cache.get(key, () -> "again"));

        write(clustered, row);

        assertThat(cache.get(key, () -> "again")).isEqualTo("again");
      }
    }
  }

  @Test
  void anAutoCacheThatCannotHoldTagsStoresNothing() {
    try (Node plain = plan(Pages.class, ConcurrentMapCacheManager.class).start()) {
      assertThat(plain.bean(Pages.class).row(id)).isNotEqualTo(plain.bean(Pages.class).row(id));
    }
  }

  @Test
  void autoWithoutATrackerStopsTheStart() {
    assertThatThrownBy(Node.running().with("stampede.caches.a.invalidation=auto")::start)
        .rootCause()
        .hasMessageContaining("stampede.caches.a.invalidation")
        .hasMessageContaining("stampede-jdbc");
  }

  static class OwnManager {
    @Bean
    RedisCacheManager cacheManager(RedisConnectionFactory redis) {
      return RedisCacheManager.builder(redis)
          .cacheDefaults(
              RedisCacheConfiguration.defaultCacheConfig().entryTtl(Duration.ofMinutes(5)))
          .build();
    }
  }

  private String get(String cache, String key, Callable<String> loader) {
    return node.cache(cache).get(key, String.class, loader);
  }

  private static void write(Node on, String row) {
    on.bean(DependencyEvictor.class).evict(List.of(row));
  }
}
