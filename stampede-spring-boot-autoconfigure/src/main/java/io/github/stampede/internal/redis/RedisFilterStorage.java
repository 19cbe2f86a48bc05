package io.github.stampede.internal.redis;

import io.github.stampede.internal.redis.connection.Resp;
import io.github.stampede.internal.redis.connection.Script;
import io.github.stampede.internal.store.filter.FilterSize;
import io.github.stampede.internal.store.filter.FilterStorage;
import io.github.stampede.internal.store.filter.KeyHashes;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** A filter in a Redis string, beside its keeper's lease. */
final class RedisFilterStorage implements FilterStorage {
  private static final Script MIGHT_CONTAIN = script("might-contain.lua");
  private static final Script ADD = script("add.lua");
  private static final Script DROP = script("drop.lua");
  private static final Script TEND = script("tend.lua");
  private static final Script RESIGN = script("resign.lua");
  private static final Script BEGIN = script("begin.lua");
  private static final Script FILL = script("fill.lua");

  private final RedisStore store;
  private final byte[] filter;
  private final byte[] keeperLease;

  RedisFilterStorage(RedisStore store, String cache) {
    this.store = store;
    this.filter = store.names.extra(cache, "filter");
    this.keeperLease = store.names.extra(cache, "keeper");
  }

  @Override
  public CompletableFuture<Boolean> mightContain(KeyHashes hashes) {
    return store.submit(
        new ScriptCall(MIGHT_CONTAIN, filter).with(hashes.start(), hashes.step()).yesOrNo());
  }

  @Override
  public CompletableFuture<Boolean> add(KeyHashes hashes) {
    return store.submit(new ScriptCall(ADD, filter).with(hashes.start(), hashes.step()).yesOrNo());
  }

  @Override
  public CompletableFuture<Boolean> drop() {
    return store.submit(new ScriptCall(DROP, filter).yesOrNo());
  }

  @Override
  public CompletableFuture<Duty> tend(long keeper) {
    return store.submit(
        new ScriptCall(TEND, filter, keeperLease)
            .with(keeper, KEEPER_LEASE.toMillis(), LIFE.toMillis())
            .decoding(reply -> Duty.valueOf(Resp.asText(reply.get(0)))));
  }

  @Override
  public CompletableFuture<Boolean> resign(long keeper) {
    return store.submit(new ScriptCall(RESIGN, filter, keeperLease).with(keeper).yesOrNo());
  }

  @Override
  public CompletableFuture<Optional<String>> begin(long keeper, FilterSize size) {
    return store.submit(
        new ScriptCall(BEGIN, filter, keeperLease)
            .with(keeper, size.bytes(), size.hashes(), LIFE.toMillis())
            .decoding(reply -> reply.stream().findFirst().map(Resp::asText)));
  }

  @Override
  public CompletableFuture<Boolean> fill(String build, int offset, byte[] chunk) {
    return store.submit(new ScriptCall(FILL, filter).with(build, offset, chunk).yesOrNo());
  }

  private static Script script(String name) {
    return StoreScripts.load("filter/filter.lua", "filter/" + name);
  }
}
