package io.github.stampede.jdbc.internal.orm;

import io.github.stampede.internal.dependency.Dependencies;
import org.apache.ibatis.cache.CacheKey;
import org.apache.ibatis.executor.Executor;
import org.apache.ibatis.mapping.BoundSql;
import org.apache.ibatis.mapping.MappedStatement;
import org.apache.ibatis.plugin.Interceptor;
import org.apache.ibatis.plugin.Intercepts;
import org.apache.ibatis.plugin.Invocation;
import org.apache.ibatis.plugin.Signature;
import org.apache.ibatis.session.Configuration;
import org.apache.ibatis.session.ResultHandler;
import org.apache.ibatis.session.RowBounds;
import org.apache.ibatis.session.SqlSessionFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.BeanPostProcessor;

/** Makes a load's queries run their SQL, where MyBatis would repeat the session's last answer. */
@Intercepts({
  @Signature(
      type = Executor.class,
      method = "query",
      args = {MappedStatement.class, Object.class, RowBounds.class, ResultHandler.class}),
  @Signature(
      type = Executor.class,
      method = "query",
      args = {
        MappedStatement.class,
        Object.class,
        RowBounds.class,
        ResultHandler.class,
        CacheKey.class,
        BoundSql.class
      }),
  @Signature(
      type = Executor.class,
      method = "queryCursor",
      args = {MappedStatement.class, Object.class, RowBounds.class})
})
public final class MyBatisCaches implements Interceptor {
  /** The executor that is running a query on this thread, and needs its cache until that ends. */
  private static final ThreadLocal<@Nullable Executor> RUNNING = new ThreadLocal<>();

  @Override
  public Object intercept(Invocation call) throws Throwable {
    Executor executor = (Executor) call.getTarget();
    Executor outer = RUNNING.get();
    Dependencies load = Dependencies.current();
    if (load != null) {
      if (executor.equals(outer)) {
        load.doNotStore("It ran inside another MyBatis query. Call it after that query has ended.");
      } else {
        executor.clearLocalCache();
      }
      if (mayUseSharedCache((MappedStatement) call.getArgs()[0])) {
        load.doNotStore(
            "It may be answered from MyBatis's second-level cache, which does not follow every write. Set useCache to false.");
      }
    }
    RUNNING.set(executor);
    try {
      return call.proceed();
    } finally {
      RUNNING.set(outer);
    }
  }

  /** A nested select does not pass through here, and may belong to any mapper. */
  private static boolean mayUseSharedCache(MappedStatement statement) {
    Configuration configuration = statement.getConfiguration();
    return configuration.isCacheEnabled()
        && ((statement.getCache() != null && statement.isUseCache())
            || (!configuration.getCacheNames().isEmpty()
                && statement.getResultMaps().stream()
                    .anyMatch(map -> map.hasNestedQueries() || map.hasNestedResultMaps())));
  }

  /** Adds the interceptor to each {@code SqlSessionFactory} bean. */
  public static final class Registration implements BeanPostProcessor {
    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
      if (bean instanceof SqlSessionFactory factory
          && factory.getConfiguration().getInterceptors().stream()
              .noneMatch(MyBatisCaches.class::isInstance)) {
        factory.getConfiguration().addInterceptor(new MyBatisCaches());
      }
      return bean;
    }
  }
}
