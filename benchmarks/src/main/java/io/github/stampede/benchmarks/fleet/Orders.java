package io.github.stampede.benchmarks.fleet;

import io.github.stampede.benchmarks.app.Application;
import io.github.stampede.benchmarks.app.Moment;
import io.github.stampede.benchmarks.app.Setup;
import io.github.stampede.benchmarks.app.StampedeCatalog;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.manager.ManagerRuntime;
import java.lang.management.ManagementFactory;
import org.springframework.cache.CacheManager;

/** The small things that a node is asked to do. */
public final class Orders {
  private Orders() {}

  /** Reads a range of keys some times over, without the origin's delay. Gives the loads. */
  public record Fill(long first, int count, int times) implements Order<Long> {
    @Override
    public Long run(Application application) {
      long before = application.source().count();
      application.source().setLoadMillis(0);
      for (int i = 0; i < count * times; i++) {
        application.catalog().find(first + i % count);
      }
      application.source().setLoadMillis(application.context().getBean(Setup.class).loadMillis());
      return application.source().count() - before;
    }
  }

  /** Evicts a key. Gives the moment at which that returned. */
  public record Evict(long key) implements Order<Long> {
    @Override
    public Long run(Application application) {
      ((StampedeCatalog) application.catalog()).evict(key);
      return Moment.now();
    }
  }

  /**
   * Reads a key until its value is newer than a moment. Gives when the last old one was asked for.
   */
  public record AwaitNewer(long key, long than) implements Order<Long> {
    @Override
    public Long run(Application application) {
      long lastOld = than;
      for (long at = Moment.now();
          Moment.of(application.catalog().find(key).loadedAt()) < than;
          at = Moment.now()) {
        lastOld = at;
        Moment.await(Moment.inMillis(2));
      }
      return lastOld;
    }
  }

  /** Gives the moment at which the node is using Redis again. */
  public record AwaitRecovery() implements Order<Long> {
    @Override
    public Long run(Application application) {
      Engine engine =
          ManagerRuntime.of(application.context().getBean(CacheManager.class))
              .orElseThrow()
              .engine();
      while (engine.isDegraded()) {
        Moment.await(Moment.inMillis(5));
      }
      return Moment.now();
    }
  }

  /** Gives the bytes of the JVM's heap that survive a full collection. */
  public record LiveHeap() implements Order<Long> {
    @Override
    public Long run(Application application) {
      ManagementFactory.getMemoryMXBean().gc();
      return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    }
  }
}
