package io.github.stampede.internal.redis.connection.template;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.springframework.dao.DataAccessException;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.core.RedisCallback;
import org.springframework.data.redis.core.RedisTemplate;

/** The connections that the application's factory gives a thread with no tenant. */
public final class FactoryConnections implements ConnectionSource {
  private final RedisConnectionFactory factory;
  private final RedisTemplate<?, ?> template = new RedisTemplate<>();
  private volatile boolean refused;

  public FactoryConnections(RedisConnectionFactory factory) {
    this.factory = factory;
    template.setConnectionFactory(factory);
    template.afterPropertiesSet();
  }

  /** Whether the factory last threw for a reason of its own, and not for a failure of Redis. */
  public boolean isRefused() {
    return refused;
  }

  @Override
  public String address() {
    return NativeConnections.addressOf(factory);
  }

  @Override
  public void use(Consumer<RedisConnection> task) {
    AtomicBoolean given = new AtomicBoolean();
    try {
      template.execute(
          (RedisCallback<Boolean>)
              connection -> {
                given.set(true);
                refused = false;
                task.accept(connection);
                return true;
              },
          true);
    } catch (RuntimeException e) {
      refused = !given.get() && !(e instanceof DataAccessException);
      throw e;
    }
  }

  @Override
  public RedisConnection open() {
    return factory.getConnection();
  }
}
