package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.engine.Engine;
import io.github.stampede.internal.engine.write.WriteResult;
import io.github.stampede.internal.spring.caller.ApplicationBeans;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.transaction.TransactionScope;
import io.github.stampede.internal.tenant.CallScope;
import io.github.stampede.internal.tenant.Tenants;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;

/** What the caches of one manager share. */
public record ManagerParts(Engine engine, ApplicationBeans application, Tenants tenants) {
  /**
   * Creates a manager's parts, and lets tag evictions by annotation reach them.
   *
   * @param beans null for a manager outside any application context
   */
  public static ManagerParts create(Engine engine, @Nullable BeanFactory beans, Tenants tenants) {
    BeanFactory known = beans == null ? new DefaultListableBeanFactory() : beans;
    ManagerParts parts = new ManagerParts(engine, new ApplicationBeans(known), tenants);
    known.getBeanProvider(TagTargets.class).ifAvailable(targets -> targets.add(parts));
    return parts;
  }

  /** Evicts a tag now, or when this thread's transaction ends. */
  public void evictTag(String tag) {
    evictTags(caller(), tenants.scopeOfTags(), TagNames.of(Collections.singleton(tag), "evictTag"));
  }

  /** Whether a load on another thread would see the tenant of this thread's call. */
  public boolean reachesWorkers(String scopedCache) {
    return !tenants.areInUse() || tenants.reachesWorkers(scopedCache, application::contextExecutor);
  }

  public Caller caller() {
    return Caller.blocking(application);
  }

  /** An error handler is told of no failure here, since it must be given a cache. */
  CompletableFuture<Boolean> evictTags(Caller caller, CallScope scope, List<String> plainTags) {
    List<String> tags = scope.tagsToEvict(plainTags);
    TransactionScope transaction = caller.transaction();
    return transaction != null
            && transaction.defer(engine, later -> tags.forEach(later::evictTag), failure -> {})
        ? CompletableFuture.completedFuture(false)
        : caller.await(
            engine,
            engine.writes().evictTags(tags).thenApply(sent -> new WriteResult(false, null)),
            failure -> {});
  }
}
