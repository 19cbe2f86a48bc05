package io.github.stampede.jdbc.internal.orm;

import io.github.stampede.internal.dependency.Dependencies;
import org.hibernate.SessionEventListener;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.orm.jpa.AbstractEntityManagerFactoryBean;

/** Hears of the hits that {@link HibernateEvents} cannot prevent, such as the query cache's. */
public final class SecondLevelHits implements SessionEventListener {
  private static final long serialVersionUID = 1;

  @Override
  public void cacheGetEnd(boolean hit) {
    Dependencies load = hit ? Dependencies.current() : null;
    if (load != null) {
      load.doNotStore(
          "It was answered from Hibernate's query cache or second-level cache, which does not follow every write. Cache that read in one place only.");
    }
  }

  /** Makes every session of an entity manager factory tell this listener. */
  public static final class Registration implements BeanPostProcessor {
    @Override
    public Object postProcessBeforeInitialization(Object bean, String name) {
      if (bean instanceof AbstractEntityManagerFactoryBean factory) {
        factory
            .getJpaPropertyMap()
            .putIfAbsent("hibernate.session.events.auto", SecondLevelHits.class.getName());
      }
      return bean;
    }
  }
}
