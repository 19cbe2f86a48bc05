package io.github.stampede.internal.redis;

import static io.github.stampede.internal.redis.Nodes.PATIENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.github.stampede.internal.store.StoreException;
import io.github.stampede.testbed.RedisProcess;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

@Tag("redis")
class SweepTest {

  @Test
  void aSweepFailsRatherThanCarryItsCursorToAnotherConnection() {
    try (RedisProcess server = RedisProcess.start()) {
      server.call("EVAL", "for i = 1, 5000 do redis.call('SET', 'k' .. i, '') end return 1", "0");
      LettuceConnectionFactory factory = new LettuceConnectionFactory(Client.standalone(server));
      factory.start();
      Transport transport = new LosingFirstUnlink(Transport.of(factory, PATIENT));
      Router router =
          new Router(
              new Context(
                  transport,
                  transport.start(),
                  new Stopwatch(PATIENT),
                  System::nanoTime,
                  new Journal(factory),
                  notice -> {}),
              new Keyspace("sweep:"));
      router.start();
      try {
        assertThatThrownBy(() -> Sweep.run(router, Wire.bytes("k*")).join())
            .hasCauseInstanceOf(StoreException.class)
            .hasMessageContaining("remade");

        assertThat(Sweep.run(router, Wire.bytes("k*")).join()).isTrue();
        assertThat(server.number("DBSIZE")).isZero();
      } finally {
        router.close();
        transport.close();
        factory.stop();
      }
    }
  }

  /** Loses a connection between two pages, when no SCAN is in flight. */
  private static final class LosingFirstUnlink implements Transport {
    private final Transport real;
    private final AtomicBoolean lost = new AtomicBoolean();
    private final ScheduledExecutorService loop;

    LosingFirstUnlink(Transport real) {
      this.real = real;
      loop = real.start();
    }

    @Override
    public Link connect(Address address, Link.Listener listener) {
      Link link = real.connect(address, listener);
      return new Link() {
        private boolean cut;

        @Override
        public void send(List<Command> commands) {
          if (commands.stream().anyMatch(command -> command.verb() == Command.Verb.UNLINK)
              && lost.compareAndSet(false, true)) {
            cut = true;
            loop.execute(() -> listener.lost(new IOException("the connection was closed")));
          } else if (!cut) {
            link.send(commands);
          }
        }

        @Override
        public void close() {
          link.close();
        }
      };
    }

    @Override
    public Deployment deployment() {
      return real.deployment();
    }

    @Override
    public int database() {
      return real.database();
    }

    @Override
    public ScheduledExecutorService start() {
      return loop;
    }

    @Override
    public boolean isWarmingUp() {
      return real.isWarmingUp();
    }

    @Override
    public int maxOpening() {
      return real.maxOpening();
    }

    @Override
    public Feed subscribe(Address address, byte[] channel, Feed.Listener listener) {
      return real.subscribe(address, channel, listener);
    }

    @Override
    public void close() {
      real.close();
    }
  }
}
