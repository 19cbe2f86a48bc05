package io.github.stampede.jdbc.internal.orm;

import com.github.benmanes.caffeine.cache.Caffeine;
import io.github.stampede.internal.dependency.Dependencies;
import io.github.stampede.jdbc.internal.capture.SessionState;
import jakarta.persistence.EntityManager;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.hibernate.Session;
import org.hibernate.engine.spi.EntityKey;
import org.hibernate.engine.spi.SessionImplementor;
import org.springframework.orm.jpa.EntityManagerHolder;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/**
 * Covers what a session held before a load began. Hibernate gives such an entity in place of the
 * row that a query has just read, and reaches it through associations with no query at all.
 */
public final class HibernateSessions implements SessionState {
  /** The entities that a session held when a load first used it. Neither may keep it alive. */
  private record FirstUse(WeakReference<Dependencies> load, Set<EntityKey> held) {}

  private static final Map<SessionImplementor, FirstUse> FIRST_USES =
      Caffeine.newBuilder()
          .weakKeys()
          .executor(Runnable::run)
          .<SessionImplementor, FirstUse>build()
          .asMap();

  @Override
  public void addTo(Dependencies load) {
    ofThisThread().forEach(session -> firstUse(session, load));
  }

  @Override
  public boolean hasUnflushedChanges() {
    return TransactionSynchronizationManager.isActualTransactionActive()
        && !TransactionSynchronizationManager.isCurrentTransactionReadOnly()
        && ofThisThread().stream().anyMatch(session -> new HeldEntities(session).mayBeDirty());
  }

  /** A load asks the session for an entity by its id. */
  static void finding(SessionImplementor session, Dependencies load, EntityKey key) {
    if (firstUse(session, load).contains(key)) {
      new HeldEntities(session).addEntity(load, key);
    }
  }

  private static Set<EntityKey> firstUse(SessionImplementor session, Dependencies load) {
    FirstUse known = FIRST_USES.get(session);
    if (known != null && load.equals(known.load().get())) {
      return known.held();
    }
    Set<EntityKey> held = new HashSet<>();
    // Noted first, as adding the entities counts as reading them, which leads back here.
    FIRST_USES.put(session, new FirstUse(new WeakReference<>(load), held));
    held.addAll(new HeldEntities(session).addReachable(load));
    return held;
  }

  private static List<SessionImplementor> ofThisThread() {
    List<SessionImplementor> sessions = new ArrayList<>(1);
    for (Object resource : TransactionSynchronizationManager.getResourceMap().values()) {
      EntityManager manager =
          resource instanceof EntityManagerHolder holder ? holder.getEntityManager() : null;
      if (manager instanceof Session && manager.isOpen()) {
        sessions.add(manager.unwrap(SessionImplementor.class));
      }
    }
    return sessions;
  }
}
