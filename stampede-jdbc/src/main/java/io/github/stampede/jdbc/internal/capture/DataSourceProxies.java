package io.github.stampede.jdbc.internal.capture;

import io.github.stampede.internal.inplace.Mocks;
import io.github.stampede.internal.inplace.PrivateFields;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.sql.Connection;
import java.util.Collection;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.Advised;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.aop.scope.ScopedObject;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.config.SmartInstantiationAwareBeanPostProcessor;
import org.springframework.core.Ordered;
import org.springframework.jdbc.datasource.TransactionAwareDataSourceProxy;
import org.springframework.transaction.jta.JtaTransactionManager;
import org.springframework.util.ClassUtils;

/** Makes each {@code DataSource} bean give tracked connections. The bean keeps its class. */
public final class DataSourceProxies implements SmartInstantiationAwareBeanPostProcessor, Ordered {
  /** Pools and wrappers that do not change a connection's schema as they hand it out. */
  private static final Pattern LIBRARIES =
      Pattern.compile(
          "(com\\.zaxxer|org\\.springframework|org\\.apache|io\\.agroal|com\\.alibaba|com\\.mchange|oracle)\\..*");

  private final JdbcTracker tracker;
  private final Collection<String> excluded;
  private final Set<String> injectedEarly = ConcurrentHashMap.newKeySet();

  public DataSourceProxies(JdbcTracker tracker, Collection<String> excluded) {
    this.tracker = tracker;
    this.excluded = excluded;
  }

  /** First, so that it is given the pool, and sees the SQL that other wrappers finally send. */
  @Override
  public int getOrder() {
    return HIGHEST_PRECEDENCE;
  }

  @Override
  public Object getEarlyBeanReference(Object bean, String name) {
    if (bean instanceof DataSource) {
      injectedEarly.add(name);
    }
    return process(bean, name);
  }

  @Override
  public Object postProcessAfterInitialization(Object bean, String name) {
    if (bean instanceof JtaTransactionManager) {
      tracker.writes().followJta();
    }
    return injectedEarly.remove(name) ? bean : process(bean, name);
  }

  private Object process(Object bean, String name) {
    return bean instanceof DataSource source
            && !(bean instanceof ScopedObject)
            && !Mocks.isMock(bean)
            && !excluded.contains(name)
        ? track(source)
        : bean;
  }

  private DataSource track(DataSource source) {
    if (source instanceof Advised advised
        && Stream.of(advised.getAdvisors())
            .anyMatch(advisor -> advisor.getAdvice() instanceof Tracking)) {
      return source;
    }
    // A transaction manager takes this one's target, and commits there.
    if (source instanceof TransactionAwareDataSourceProxy aware
        && aware.getTargetDataSource() != null) {
      aware.setTargetDataSource(track(aware.getTargetDataSource()));
      return source;
    }
    ProxyFactory factory = new ProxyFactory(source);
    factory.setProxyTargetClass(allowsSubclass(ClassUtils.getUserClass(source)));
    factory.addAdvice(new Tracking(isFromLibrary(source)));
    Object proxy = factory.getProxy(source.getClass().getClassLoader());
    if (source.getClass().isInstance(proxy) && !AopUtils.isAopProxy(source)) {
      PrivateFields.copy(source, proxy);
    }
    return (DataSource) proxy;
  }

  private static boolean allowsSubclass(Class<?> type) {
    return !Modifier.isFinal(type.getModifiers())
        && !type.isSealed()
        && connectionMethods(type).noneMatch(method -> Modifier.isFinal(method.getModifiers()));
  }

  private static boolean isFromLibrary(DataSource source) {
    return connectionMethods(source.getClass())
        .allMatch(method -> LIBRARIES.matcher(method.getDeclaringClass().getName()).matches());
  }

  private static Stream<Method> connectionMethods(Class<?> type) {
    return Stream.of(type.getMethods()).filter(method -> method.getName().equals("getConnection"));
  }

  private final class Tracking implements MethodInterceptor {
    private final boolean keepsSchemas;

    Tracking(boolean keepsSchemas) {
      this.keepsSchemas = keepsSchemas;
    }

    @Override
    public @Nullable Object invoke(MethodInvocation call) throws Throwable {
      Object[] arguments = call.getArguments();
      // A pool knows only its own connections, as in Hikari's evictConnection.
      if (arguments.length == 1
          && JdbcProxy.behind(arguments[0]) instanceof TrackedConnection ours) {
        arguments[0] = ours.target;
      }
      Object result = call.proceed();
      if (result instanceof Connection connection
          && call.getMethod().getReturnType() == Connection.class
          && JdbcProxy.behind(connection) == null) {
        return new TrackedConnection(connection, tracker, keepsSchemas).proxy;
      }
      return result;
    }
  }
}
