package io.github.stampede.internal.redis.filter;

import io.github.stampede.internal.redis.RedisStore;
import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.redis.connection.Script;
import io.github.stampede.internal.store.filter.FilterSize;
import io.github.stampede.internal.store.filter.FilterStorage;
import io.github.stampede.internal.store.filter.KeyHashes;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** A filter in a Redis string, beside its keeper's lease. */
public final class RedisFilterStorage implements FilterStorage {
  private static final Script MIGHT_CONTAIN = script("might-contain.lua");
  private static final Script ADD = script("add.lua");
  private static final Script DROP = script("drop.lua");
  private static final Script TEND = script("tend.lua");
  private static final Script RESIGN = script("resign.lua");
  private static final Script BEGIN = script("begin.lua");
  private static final Script FILL = script("fill.lua");

  private static final List<String> FILTER = List.of("filter");
  private static final List<String> FILTER_AND_KEEPER = List.of("filter", "keeper");

  private final RedisStore store;
  private final String cache;

  public RedisFilterStorage(RedisStore store, String cache) {
    this.store = store;
    this.cache = cache;
  }

  @Override
  public CompletableFuture<Boolean> mightContain(KeyHashes hashes) {
    return ask(MIGHT_CONTAIN, FILTER, text(hashes.start()), text(hashes.step()));
  }

  @Override
  public CompletableFuture<Boolean> add(KeyHashes hashes) {
    return ask(ADD, FILTER, text(hashes.start()), text(hashes.step()));
  }

  @Override
  public CompletableFuture<Boolean> drop() {
    return ask(DROP, FILTER);
  }

  @Override
  public CompletableFuture<Duty> tend(long keeper) {
    List<byte[]> arguments =
        List.of(text(keeper), text(KEEPER_LEASE.toMillis()), text(LIFE.toMillis()));
    return store
        .run(TEND, cache, FILTER_AND_KEEPER, arguments)
        .thenApply(
            reply ->
                switch (code(reply)) {
                  case 1 -> Duty.BUILD;
                  case 2 -> Duty.KEEP;
                  default -> Duty.NONE;
                });
  }

  @Override
  public CompletableFuture<Boolean> resign(long keeper) {
    return ask(RESIGN, FILTER_AND_KEEPER, text(keeper));
  }

  @Override
  public CompletableFuture<Optional<String>> begin(long keeper, FilterSize size) {
    List<byte[]> arguments =
        List.of(text(keeper), text(size.bytes()), text(size.hashes()), text(LIFE.toMillis()));
    return store
        .run(BEGIN, cache, FILTER_AND_KEEPER, arguments)
        .thenApply(
            reply -> code(reply) == 1 ? Optional.of(Resp.asText(reply.get(1))) : Optional.empty());
  }

  @Override
  public CompletableFuture<Boolean> fill(String build, int offset, byte[] chunk) {
    return ask(FILL, FILTER, text(build), text(offset), chunk);
  }

  private CompletableFuture<Boolean> ask(Script script, List<String> keys, byte[]... arguments) {
    return store.run(script, cache, keys, List.of(arguments)).thenApply(reply -> code(reply) == 1);
  }

  private static int code(List<?> reply) {
    return ((Long) reply.get(0)).intValue();
  }

  private static byte[] text(Object value) {
    return Resp.bytes(value.toString());
  }

  private static Script script(String name) {
    return Script.load(RedisFilterStorage.class, Script.COMMON, "filter.lua", name);
  }
}
