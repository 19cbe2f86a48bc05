package io.github.stampede.jdbc.internal.orm;

import io.github.stampede.internal.dependency.Dependencies;
import io.github.stampede.jdbc.internal.capture.SessionState;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.hibernate.CacheMode;
import org.hibernate.Session;
import org.hibernate.boot.Metadata;
import org.hibernate.boot.spi.BootstrapContext;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SessionImplementor;
import org.hibernate.event.service.spi.EventListenerGroup;
import org.hibernate.event.service.spi.EventListenerRegistry;
import org.hibernate.event.spi.EventType;
import org.hibernate.event.spi.InitializeCollectionEventListener;
import org.hibernate.event.spi.LoadEvent;
import org.hibernate.event.spi.LoadEventListener;
import org.hibernate.integrator.spi.Integrator;
import org.hibernate.persister.entity.EntityPersister;
import org.hibernate.service.spi.SessionFactoryServiceRegistry;

/**
 * Hears a load ask for an entity by id, and sends it past the second-level cache, which does not
 * follow every write. Hibernate finds this class as a service. Outside a load it does nothing.
 */
public final class HibernateEvents implements Integrator {
  @Override
  public void integrate(
      Metadata metadata, BootstrapContext bootstrap, SessionFactoryImplementor factory) {
    EventListenerRegistry registry =
        factory.getServiceRegistry().requireService(EventListenerRegistry.class);
    EventListenerGroup<LoadEventListener> entities = registry.getEventListenerGroup(EventType.LOAD);
    if (factory.getSessionFactoryOptions().isSecondLevelCacheEnabled()) {
      replace(
          entities,
          all ->
              (event, type) ->
                  pastCache(event.getSession(), () -> all.forEach(one -> one.onLoad(event, type))));
      EventListenerGroup<InitializeCollectionEventListener> collections =
          registry.getEventListenerGroup(EventType.INIT_COLLECTION);
      replace(
          collections,
          all ->
              event ->
                  pastCache(
                      event.getSession(),
                      () -> all.forEach(one -> one.onInitializeCollection(event))));
    }
    entities.prependListener((event, type) -> finding(event));
  }

  @Override
  public void disintegrate(
      SessionFactoryImplementor factory, SessionFactoryServiceRegistry services) {}

  private static void finding(LoadEvent event) {
    Dependencies load = Dependencies.current();
    if (load == null || event.getInstanceToLoad() != null) {
      return;
    }
    SessionImplementor session = event.getSession();
    try {
      EntityPersister persister =
          session
              .getFactory()
              .getMappingMetamodel()
              .getEntityDescriptor(event.getEntityClassName());
      HibernateSessions.finding(
          session, load, session.generateEntityKey(event.getEntityId(), persister));
    } catch (RuntimeException | LinkageError e) {
      SessionState.failed(load, e);
    }
  }

  private static <T> void replace(EventListenerGroup<T> group, Function<List<T>, T> around) {
    List<T> listeners = new ArrayList<>();
    group.fireEventOnEachListener(listeners, (listener, all) -> all.add(listener));
    group.clearListeners();
    group.appendListener(around.apply(listeners));
  }

  private static void pastCache(Session session, Runnable read) {
    CacheMode mode = Dependencies.current() == null ? null : session.getCacheMode();
    if (mode == null || !mode.isGetEnabled()) {
      read.run();
      return;
    }
    session.setCacheMode(mode.isPutEnabled() ? CacheMode.PUT : CacheMode.IGNORE);
    try {
      read.run();
    } finally {
      session.setCacheMode(mode);
    }
  }
}
