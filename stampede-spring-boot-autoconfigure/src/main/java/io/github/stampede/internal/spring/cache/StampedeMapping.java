package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.codec.Codecs;
import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.engine.write.SecretNames;
import io.github.stampede.internal.key.KeyText;
import io.github.stampede.internal.tenant.CallScope;
import io.github.stampede.internal.tenant.Tenants;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;
import org.springframework.data.redis.cache.RedisCacheWriter.TtlFunction;

/** The keys and bytes of Stampede's own layout. */
public record StampedeMapping(
    String name,
    Tenants tenants,
    Codecs codecs,
    @Override @Nullable TtlFunction ttl,
    @Override @Nullable Function<Object, @Nullable Object> expiry)
    implements CacheMapping {
  @Override
  public CallScope scope() {
    return tenants.scopeOf(name);
  }

  @Override
  public Key keyOf(CallScope scope, Object key) {
    return Key.of(scope.cache(name), KeyText.of(key));
  }

  @Override
  public List<Key> otherNames(CallScope scope, Object key, Key own) {
    KeyText.Former former = KeyText.former(key);
    if (former == null) {
      return scope.otherKeys(own);
    }
    Key plain = Key.of(own.cache(), former.text());
    Key earlier = former.secret() ? SecretNames.mark(plain) : plain;
    return Stream.of(scope.otherKeys(own), List.of(earlier), scope.otherKeys(earlier))
        .flatMap(List::stream)
        .toList();
  }

  @Override
  public Codec untyped() {
    return codecs.untyped();
  }

  @Override
  public Codec codecFor(ResolvableType type) {
    return codecs.forType(type);
  }
}
