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
public final class ManagerParts {
  private final Engine engine;
  private final ApplicationBeans application;
  private final Tenants tenants;

  private ManagerParts(Engine engine, ApplicationBeans application, Tenants tenants) {
    this.engine = engine;
    this.tenants = tenants;
    this.application = application;
  }

  /**
   * Creates the support of a manager.
   *
   * @param beans null for a manager outside any application context
   */
  public static ManagerParts create(Engine engine, @Nullable BeanFactory beans, Tenants tenants) {
    BeanFactory known = beans == null ? new DefaultListableBeanFactory() : beans;
    ManagerParts support = new ManagerParts(engine, new ApplicationBeans(known), tenants);
    known.getBeanProvider(TagTargets.class).ifAvailable(targets -> targets.add(support));
    return support;
  }

  /** Evicts a tag now, or when this thread's transaction ends. */
  public void evictTag(String tag) {
    evictTags(caller(), tenants.scopeOfTags(), TagNames.of(Collections.singleton(tag), "evictTag"));
  }

  /** Evicts database tags now, on every route that this node knows. */
  CompletableFuture<?> evictDatabaseTags(List<String> tags) {
    return engine.writes().evictTags(tenants.onEveryRoute(tags));
  }

  public Tenants tenants() {
    return tenants;
  }

  /** Whether a load on another thread would see the tenant of this thread's call. */
  public boolean reachesWorkers(String scopedCache) {
    return !tenants.areInUse() || tenants.reachesWorkers(scopedCache, application::contextExecutor);
  }

  public ApplicationBeans application() {
    return application;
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
