package io.github.stampede.internal.redis;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.store.Store;
import io.github.stampede.testbed.Limit;
import io.github.stampede.testbed.RedisProcess;
import io.github.stampede.testbed.ServiceProxy;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Nested;

/** The store's contract under all the limits at once that leave it notices and a scan. */
class LimitedStoreContractTest {
  @AutoClose private static RedisProcess server;
  @AutoClose private static ServiceProxy proxy;

  @BeforeAll
  static void startServer() {
    EnumSet<Limit> reducing =
        EnumSet.of(
            Limit.NO_SCAN, Limit.NO_SUBSCRIBE, Limit.NO_PUBLISH, Limit.ONLY_COMMANDS_WITH_KEYS);
    server = RedisProcess.start();
    proxy = ServiceProxy.start(server, EnumSet.complementOf(reducing).toArray(Limit[]::new));
  }

  abstract static class Contract extends RedisContract {
    Contract(Client client) {
      super(client, Client.standalone(proxy));
    }

    /**
     * The reads of the one {@code MGET} that is refused are sent again, and may then see a write
     * that was submitted after them. The contract's order holds from then on.
     */
    @BeforeEach
    void haveAnMgetRefused() {
      Store store = store();
      List<CompletableFuture<?>> reads = new ArrayList<>();
      store.together(
          () -> List.of("a", "b").forEach(id -> reads.add(store.get(new Key("unused", id)))));
      reads.forEach(CompletableFuture::join);
    }
  }

  @Nested
  class Lettuce extends Contract {
    Lettuce() {
      super(Client.LETTUCE);
    }
  }

  @Nested
  class Jedis extends Contract {
    Jedis() {
      super(Client.JEDIS);
    }
  }
}
