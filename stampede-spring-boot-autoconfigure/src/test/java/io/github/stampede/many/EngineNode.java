package io.github.stampede.many;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.awaitility.Awaitility.await;

import io.github.stampede.internal.codec.Codecs;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.PolicyBuilder;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.CacheDefinition;
import io.github.stampede.internal.engine.CacheState;
import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.EngineEnvironment;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.Origin;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.memory.MemoryStore;
import io.github.stampede.internal.redis.RedisSettings;
import io.github.stampede.internal.redis.RedisStore;
import io.github.stampede.internal.store.Store;
import io.github.stampede.internal.store.format.BinaryEntryStore;
import io.github.stampede.internal.system.SystemEnvironment;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.LongFunction;
import org.springframework.core.ResolvableType;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/** One node's engine, without Spring, with a cache of text by id. */
public final class EngineNode implements AutoCloseable {
  public static final String CACHE = "products";

  /** Long enough that a loaded machine is not taken for an outage. */
  public static final Duration PATIENT = Duration.ofSeconds(60);

  private static final ClassLoader CLASSES = EngineNode.class.getClassLoader();
  private static final Codec TEXT =
      Codecs.json(CLASSES, List.of(), 1 << 20).forType(ResolvableType.forClass(String.class));

  public final SystemEnvironment env = new SystemEnvironment(CLASSES);
  public final Store store;
  public final Engine engine;

  private EngineNode(Function<EngineEnvironment, Store> stores) {
    store = stores.apply(env);
    engine = new Engine(store, new BinaryEntryStore(store), env, Duration.ofSeconds(5));
  }

  public static EngineNode inMemory() {
    return new EngineNode(env -> new MemoryStore(env, PATIENT));
  }

  public static EngineNode on(RedisConnectionFactory redis, String prefix) {
    return on(redis, prefix, PATIENT);
  }

  /** Returns once the node has subscribed. */
  public static EngineNode on(RedisConnectionFactory redis, String prefix, Duration timeout) {
    EngineNode node =
        new EngineNode(
            env -> new RedisStore(redis, new RedisSettings(prefix, timeout, PATIENT), env));
    eventually(
        () ->
            node.env.nanos() - node.store.heardAt() < PATIENT.toNanos()
                && !node.store.isDegraded());
    return node;
  }

  public static void eventually(Callable<Boolean> condition) {
    await()
        .atMost(Duration.ofMinutes(3))
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(10))
        .until(condition);
  }

  public static Key key(long id) {
    return Key.of(CACHE, Long.toString(id));
  }

  public static TypedKey typedKey(long id) {
    return new TypedKey(key(id), TEXT);
  }

  public static List<TypedKey> typedKeys(Collection<Long> ids) {
    return ids.stream().map(EngineNode::typedKey).toList();
  }

  /** An origin that loads each id by itself. */
  public static Origin origin(LongFunction<String> rows) {
    return (typedKeys, loadStack) ->
        completedFuture(
            typedKeys.stream()
                .<Loaded>map(
                    typedKey -> new Loaded.Value(rows.apply(Long.parseLong(typedKey.key().text()))))
                .toList());
  }

  public CacheState cache(PolicyBuilder policy) {
    return engine.cacheState(new CacheDefinition(CACHE, policy.build()));
  }

  public Answer get(CacheState cacheState, long id, LongFunction<String> rows) {
    return engine.get(Request.get(cacheState, origin(rows)), typedKey(id));
  }

  public CompletableFuture<Answer> getAsync(CacheState cacheState, long id, Origin origin) {
    return engine
        .getAllAsync(Request.get(cacheState, origin), List.of(typedKey(id)))
        .thenApply(answers -> answers.get(0));
  }

  /** Falls silent as a killed process does, giving nothing back. */
  public void die() {
    store.close();
    env.close();
  }

  @Override
  public void close() {
    engine.close(Duration.ZERO);
    env.close();
  }
}
