package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.core.Codec;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.observe.meters.ObservedCache;
import io.github.stampede.internal.spring.cache.CacheReader;
import io.github.stampede.internal.spring.cache.ProtectedCache;
import io.github.stampede.internal.store.StoreException;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;
import org.springframework.cache.Cache;
import org.springframework.cache.support.SimpleValueWrapper;

/**
 * The endpoint's answer with one entry's value, decoded as a read on this node would decode it.
 *
 * @param type the value's class; null for a cached null
 */
record ValueReport(@Nullable String type, @Nullable Object value) implements OperationResponseBody {
  static ValueReport of(RequestParameters request, KeyPrivacy.View view) {
    if (!view.isShown()) {
      throw EndpointException.forbidden(
          "Showing a value needs management.endpoint.stampede.show-values=always, or when-authorized and a user who is.");
    }
    Optional<Cache.ValueWrapper> entry =
        request.isDelegated()
            ? new DelegatedActions(request).read(request.key().text())
            : read(request.cache(), request.key());
    if (entry.isEmpty()) {
      throw EndpointException.notFound(
          request.withScopeNote(
              "The key has no entry, its entry was evicted, or no method that has run on this node can decode it."));
    }
    Object value = entry.get().get();
    return new ValueReport(
        value == null ? null : value.getClass().getName(),
        new ValueTree(view).of("stampede.values." + request.cache().name(), value));
  }

  /** Tries the type of each method that has used the cache, and then no declared type. */
  private static Optional<Cache.ValueWrapper> read(ObservedCache cache, Key key) {
    ProtectedCache own = cache.managed().cache();
    Stream<Codec> declared =
        Stream.of(own, own.transactionAware())
            .flatMap(each -> each.readers().values().stream())
            .map(CacheReader::codec);
    try {
      return Stream.concat(declared, Stream.of(own.parts().mapping().untyped()))
          .distinct()
          .map(codec -> cache.engine().stored(cache.cacheState(), new TypedKey(key, codec)))
          .filter(Objects::nonNull)
          .findFirst()
          .map(found -> new SimpleValueWrapper(found.payload().value()));
    } catch (StoreException | CompletionException unanswered) {
      throw EndpointException.unavailable("Redis did not answer, so the value is unknown.");
    }
  }
}
