package io.github.stampede.internal.behind;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.StampedeTenantResolver;
import io.github.stampede.StampedeWriteException;
import io.github.stampede.StampedeWriter;
import io.github.stampede.internal.behind.PositionTable.Position;
import io.github.stampede.many.RedisDeployment;
import io.github.stampede.testbed.RedisNode;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.TcpProxy;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.beans.factory.InitializingBean;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.AnnotationCacheOperationSource;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.interceptor.CacheInterceptor;

@Tag("redis")
class WriteBehindStartupTest extends WritingFleet {
  @ParameterizedTest
  @EnumSource(names = {"LETTUCE", "JEDIS", "CLUSTER", "JEDIS_CLUSTER"})
  void aRedisThatMayDropTheBacklogIsRefused(Setup setup) {
    RedisDeployment deployment =
        setup.name().endsWith("CLUSTER") ? RedisDeployment.CLUSTER : RedisDeployment.STANDALONE;
    RedisNode last = deployment.primaries().get(deployment.primaries().size() - 1);
    last.call("CONFIG", "SET", "maxmemory-policy", "allkeys-lfu");
    try {
      assertThatThrownBy(() -> node(setup))
          .hasMessageContainingAll("allkeys-lfu", "'positions'", "volatile-lru");
    } finally {
      last.call("CONFIG", "SET", "maxmemory-policy", "noeviction");
    }
  }

  @Test
  void aRedisThatWasDownAtStartUpIsCheckedWhenItIsBack() {
    RedisProcess redis = resources.add(RedisProcess.start("--maxmemory-policy", "allkeys-lru"));
    TcpProxy network = resources.add(TcpProxy.start(redis));
    network.refuseConnections();
    WritingNode node = node(connect(network), "stampede.redis.timeout=1s");

    network.acceptConnections();

    eventually("it is noticed", () -> !node.writeBehind().problems().isEmpty());
    assertThatThrownBy(() -> node.cache().put(1L, new Position(1)))
        .isInstanceOf(StampedeWriteException.class)
        .hasMessageContaining("allkeys-lru");
  }

  @ParameterizedTest
  @CsvSource({
    "stampede.enabled=false, stampede.defaults.enabled=false",
    "spring.cache.type=none, stampede.store=memory"
  })
  void aSettingThatWouldLosePutsIsRefused(String property, String remedy) {
    assertThatThrownBy(() -> node(Setup.MEMORY, property))
        .hasMessageContainingAll(property, remedy);
  }

  @Test
  void theApplicationsOwnManagerIsRefused() {
    assertThatThrownBy(
            () ->
                node(
                    null,
                    table.writer(),
                    context ->
                        context.registerBean(
                            CacheManager.class, () -> new ConcurrentMapCacheManager())))
        .hasMessageContainingAll("'positions'", "protected in place");
  }

  @Test
  void aWriterThatIgnoresTenantsIsRefused() {
    assertThatThrownBy(
            () ->
                node(
                    null,
                    table.writer(),
                    context ->
                        context.registerBean(StampedeTenantResolver.class, () -> () -> "acme")))
        .hasMessageContaining("inTenant");
  }

  @Test
  void adviceThatFillsCachesWithPutsIsRefused() {
    @SuppressWarnings("serial")
    class OwnInterceptor extends CacheInterceptor {}
    CacheInterceptor own = new OwnInterceptor();
    own.setCacheOperationSource(new AnnotationCacheOperationSource());

    assertThatThrownBy(
            () ->
                node(
                    null,
                    table.writer(),
                    context -> context.registerBean("own", CacheInterceptor.class, () -> own)))
        .hasMessageContainingAll("OwnInterceptor", "proxy mode");
  }

  @Test
  void aSecondWriterIsRefused() {
    assertThatThrownBy(
            () ->
                node(
                    null,
                    table.writer(),
                    context -> context.registerBean("second", StampedeWriter.class, table::writer)))
        .hasMessageContaining("two StampedeWriter beans");
  }

  @Test
  void aPutBeforeTheWriterIsReadyIsNotLostInSilence() {
    assertThatThrownBy(
            () ->
                node(
                    null,
                    table.writer(),
                    context ->
                        context.registerBean(
                            InitializingBean.class,
                            () -> () -> new WritingNode(context).cache().put(1L, new Position(1)))))
        .hasMessageContaining("ApplicationRunner");
  }
}
