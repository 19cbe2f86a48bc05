package io.github.stampede.internal.spring.method;

import io.github.stampede.internal.spring.cache.CacheProtector;
import java.util.Collection;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CacheResolver;

/** Spring's own handling of a call, on protected caches even if their manager has no proxy. */
@SuppressWarnings("serial")
final class PlainInterceptor extends CacheInterceptor {
  private final CacheProtector protector;

  PlainInterceptor(CacheProtector protector) {
    this.protector = protector;
  }

  @Override
  protected Collection<? extends Cache> getCaches(
      CacheOperationInvocationContext<CacheOperation> context, CacheResolver resolver) {
    return super.getCaches(context, resolver).stream().map(protector::protect).toList();
  }
}
