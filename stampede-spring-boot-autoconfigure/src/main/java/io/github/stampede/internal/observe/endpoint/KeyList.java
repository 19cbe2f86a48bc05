package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.observe.meters.ObservedCache;
import io.github.stampede.internal.store.KeyPage;
import java.util.List;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;

/**
 * The endpoint's answer with one page of a cache's keys. A key whose tag was evicted is listed
 * until Redis drops it.
 *
 * @param next the {@code cursor} of the next page; null on the last
 * @param note says so if the cache has tenants and none was named
 */
record KeyList(List<String> keys, @Nullable String next, @Nullable String note)
    implements OperationResponseBody {
  static KeyList of(RequestParameters request, @Nullable String cursor, KeyPrivacy.View view) {
    if (!view.isShown()) {
      throw EndpointException.forbidden(
          "Listing keys needs management.endpoint.stampede.show-keys=always, or when-authorized and a user who is.");
    }
    String name = request.cache().name();
    KeyPage page = pageOf(request, cursor);
    return new KeyList(
        page.keys().stream().sorted().map(text -> view.key(new Key(name, text))).toList(),
        page.next(),
        request.scopeNote());
  }

  private static KeyPage pageOf(RequestParameters request, @Nullable String cursor) {
    String keyPrefix = request.keyPrefix();
    if (request.isDelegated()) {
      return new DelegatedActions(request).keys(keyPrefix, cursor);
    }
    ObservedCache cache = request.cache();
    String scopedName = request.scopeWithKeyPrefix().cache(cache.name());
    try {
      return cache.engine().keys(scopedName, keyPrefix, cursor).join();
    } catch (CompletionException failure) {
      throw failure.getCause() instanceof IllegalArgumentException
          ? EndpointException.badRequest(KeyPage.UNKNOWN_CURSOR)
          : EndpointException.unavailable(
              "Redis did not answer, or refuses SCAN, so the keys are unknown. After a failover, start again without 'cursor'.");
    }
  }
}
