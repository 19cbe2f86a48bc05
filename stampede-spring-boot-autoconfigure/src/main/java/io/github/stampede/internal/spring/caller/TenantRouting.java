package io.github.stampede.internal.spring.caller;

import java.sql.SQLException;
import java.util.List;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.support.ScopeNotActiveException;
import org.springframework.core.env.PropertyResolver;
import org.springframework.util.ClassUtils;

/** Recognises applications that choose a database or a tenant by the calling thread. */
final class TenantRouting {
  private static final String ROUTING_DATA_SOURCE =
      "org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource";
  private static final List<String> ROUTERS =
      List.of(
          ROUTING_DATA_SOURCE,
          "org.springframework.r2dbc.connection.lookup.AbstractRoutingConnectionFactory",
          "org.hibernate.context.spi.CurrentTenantIdentifierResolver",
          "org.hibernate.engine.jdbc.connections.spi.MultiTenantConnectionProvider");
  private static final String RESOLVER_PROPERTY =
      "spring.jpa.properties.hibernate.tenant_identifier_resolver";

  private TenantRouting() {}

  static boolean isUsedIn(BeanFactory beans) {
    try {
      return hasRouter(beans);
    } catch (ScopeNotActiveException perRequestOrSession) {
      return true;
    }
  }

  private static boolean hasRouter(BeanFactory beans) {
    return ROUTERS.stream()
            .flatMap(TenantRouting::load)
            .anyMatch(type -> beans.getBeanProvider(type).stream().findAny().isPresent())
        || load(ROUTING_DATA_SOURCE).anyMatch(type -> isWrappedIn(beans, type))
        || beans.getBeanProvider(PropertyResolver.class).stream()
            .anyMatch(properties -> properties.containsProperty(RESOLVER_PROPERTY));
  }

  private static boolean isWrappedIn(BeanFactory beans, Class<?> router) {
    return beans.getBeanProvider(DataSource.class).stream()
        .anyMatch(
            source -> {
              try {
                return source.isWrapperFor(router);
              } catch (SQLException | UnsupportedOperationException cannotTell) {
                return false;
              }
            });
  }

  private static Stream<Class<?>> load(String name) {
    ClassLoader loader = TenantRouting.class.getClassLoader();
    return ClassUtils.isPresent(name, loader)
        ? Stream.of(ClassUtils.resolveClassName(name, loader))
        : Stream.empty();
  }
}
