package io.github.stampede.internal.redis;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.StoreContract;
import io.github.stampede.internal.store.StoreNode;
import java.time.Duration;
import org.junit.jupiter.api.AutoClose;
import org.springframework.context.Lifecycle;
import org.springframework.data.redis.connection.RedisConfiguration;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/** The store's contract, on a Redis that the subclass names. */
abstract class RedisContract extends StoreContract {
  @AutoClose private final Nodes nodes = new Nodes();
  private final RedisConnectionFactory factory;

  RedisContract(Client client, RedisConfiguration configuration) {
    factory = client.factory(configuration);
    ((Lifecycle) factory).start();
  }

  @Override
  protected Store newStore(Duration evictionMemory) {
    return nodes.store(factory, Nodes.PATIENT, evictionMemory);
  }

  @Override
  protected Clock clock() {
    return System::nanoTime;
  }

  /** Redis's clock can't be set. */
  @Override
  protected void pass(Duration time) {
    long end = System.nanoTime() + time.toNanos();
    StoreNode.eventually("time to pass", () -> System.nanoTime() - end > 0);
  }
}
