package io.github.stampede.jdbc.autoconfigure;

import io.github.stampede.autoconfigure.StampedeAutoConfiguration;
import io.github.stampede.internal.dependency.DependencyEvictor;
import io.github.stampede.jdbc.StampedeChanges;
import io.github.stampede.jdbc.internal.capture.AnnouncedChanges;
import io.github.stampede.jdbc.internal.capture.DataSourceProxies;
import io.github.stampede.jdbc.internal.capture.JdbcTracker;
import io.github.stampede.jdbc.internal.capture.Writes;
import io.github.stampede.jdbc.internal.orm.HibernateSessions;
import io.github.stampede.jdbc.internal.orm.MyBatisCaches;
import io.github.stampede.jdbc.internal.orm.SecondLevelHits;
import io.github.stampede.jdbc.internal.sql.SqlAnalyzer;
import javax.sql.DataSource;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.context.properties.bind.BindHandler;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.handler.NoUnboundElementsBindHandler;
import org.springframework.boot.context.properties.source.UnboundElementsSourceFilter;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Role;
import org.springframework.core.env.Environment;
import org.springframework.util.function.SingletonSupplier;

/**
 * Watches every {@code DataSource} bean. It does so even if no cache here is {@code auto}, as
 * another service's may be.
 */
@AutoConfiguration(after = StampedeAutoConfiguration.class)
@ConditionalOnBean(DependencyEvictor.class)
public final class StampedeJdbcAutoConfiguration {
  StampedeJdbcAutoConfiguration() {}

  @Bean
  @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
  static JdbcTracker stampedeJdbcTracker(
      Environment environment, ObjectProvider<DependencyEvictor> evictor) {
    return new JdbcTracker(
        new SqlAnalyzer(properties(environment).routines()),
        SingletonSupplier.of(evictor::getObject)::obtain);
  }

  @Bean
  @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
  static DataSourceProxies stampedeDataSourceProxies(JdbcTracker tracker, Environment environment) {
    return new DataSourceProxies(tracker, properties(environment).exclude());
  }

  @Bean
  Writes stampedeJdbcWrites(JdbcTracker tracker) {
    return tracker.writes();
  }

  @Bean
  StampedeChanges stampedeChanges(JdbcTracker tracker, ObjectProvider<DataSource> dataSources) {
    return new AnnouncedChanges(
        tracker,
        () -> {
          DataSource only = dataSources.getIfUnique();
          if (only == null) {
            throw new IllegalStateException(
                "There is no single or primary DataSource bean. Choose one with StampedeChanges.in.");
          }
          return only;
        });
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(
      name = {"org.hibernate.Session", "org.springframework.orm.jpa.EntityManagerHolder"})
  static class WithHibernate {
    @Bean
    static SecondLevelHits.Registration stampedeHibernateRegistration(JdbcTracker tracker) {
      tracker.add(new HibernateSessions());
      return new SecondLevelHits.Registration();
    }
  }

  @Configuration(proxyBeanMethods = false)
  @ConditionalOnClass(name = "org.apache.ibatis.session.SqlSessionFactory")
  static class WithMyBatis {
    @Bean
    static MyBatisCaches.Registration stampedeMyBatisRegistration() {
      return new MyBatisCaches.Registration();
    }
  }

  /** Bound here, as post-processors are made before Boot can bind a bean. */
  private static StampedeJdbcProperties properties(Environment environment) {
    return Binder.get(environment)
        .bindOrCreate(
            "stampede.jdbc",
            Bindable.of(StampedeJdbcProperties.class),
            new NoUnboundElementsBindHandler(
                BindHandler.DEFAULT, new UnboundElementsSourceFilter()));
  }
}
