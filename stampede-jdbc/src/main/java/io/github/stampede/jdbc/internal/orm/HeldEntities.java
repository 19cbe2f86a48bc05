package io.github.stampede.jdbc.internal.orm;

import io.github.stampede.internal.dependency.Dependencies;
import io.github.stampede.jdbc.internal.capture.TrackedConnection;
import jakarta.persistence.metamodel.Attribute;
import jakarta.persistence.metamodel.MapAttribute;
import jakarta.persistence.metamodel.PluralAttribute;
import java.util.Collections;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hibernate.collection.spi.PersistentCollection;
import org.hibernate.engine.spi.EntityEntry;
import org.hibernate.engine.spi.EntityKey;
import org.hibernate.engine.spi.PersistenceContext;
import org.hibernate.engine.spi.SessionImplementor;
import org.hibernate.engine.spi.Status;
import org.hibernate.metamodel.MappingMetamodel;
import org.hibernate.persister.collection.CollectionPersister;
import org.hibernate.persister.entity.EntityPersister;
import org.hibernate.resource.jdbc.spi.LogicalConnectionImplementor;
import org.hibernate.resource.jdbc.spi.PhysicalConnectionHandlingMode;
import org.hibernate.type.CompositeType;
import org.hibernate.type.EntityType;
import org.hibernate.type.Type;
import org.jspecify.annotations.Nullable;

/** The entities and collections in one session, as the rows that they were read from. */
final class HeldEntities {
  /** Looking through more would cost more than the query that a hit saves. */
  private static final int MOST_ENTITIES = 1_000;

  private static final String REMEDY =
      " Call it before the session reads, or in a new transaction.";

  /** For each factory, the classes that an association can lead to. */
  private static final Map<Object, Set<Class<?>>> TARGETS =
      Collections.synchronizedMap(new WeakHashMap<>());

  private final SessionImplementor session;
  private final PersistenceContext context;

  HeldEntities(SessionImplementor session) {
    this.session = session;
    this.context = session.getPersistenceContextInternal();
  }

  /** Unlike {@code Session.isDirty}, it runs no cascade and no callback. */
  boolean mayBeDirty() {
    try {
      return context.getNumberOfManagedEntities() > MOST_ENTITIES
          || context.containsDeletedUnloadedEntityKeys()
          || Stream.of(context.reentrantSafeEntityEntries())
              .anyMatch(held -> isDirty(held.getKey(), held.getValue()))
          || collections().keySet().stream().anyMatch(PersistentCollection::isDirty);
    } catch (RuntimeException refersToUnsavedEntity) {
      return true;
    }
  }

  /** Adds all that a load could reach unnoticed, and returns the keys of all entities. */
  Set<EntityKey> addReachable(Dependencies load) {
    if (context.getNumberOfManagedEntities() == 0 && !context.containsDeletedUnloadedEntityKeys()) {
      return Set.of();
    }
    if (mayBeDirty()) {
      load.doNotStore(
          "Its Hibernate session held unsaved changes, or over %d entities.%s"
              .formatted(MOST_ENTITIES, REMEDY));
      return Set.of();
    }
    TrackedConnection connection = connection(load);
    if (connection == null) {
      return Set.of();
    }
    load.readAsOf(connection.openedAt());
    Set<Class<?>> targets = associationTargets();
    Set<EntityKey> keys = new HashSet<>();
    for (Map.Entry<Object, EntityEntry> held : context.reentrantSafeEntityEntries()) {
      keys.add(held.getValue().getEntityKey());
      refuseIfShared(load, held.getValue().getPersister().canReadFromCache());
      if (targets.stream().anyMatch(target -> target.isInstance(held.getKey()))) {
        add(load, connection, held.getValue());
      }
    }
    Set<String> tables = new HashSet<>();
    collections()
        .forEach(
            (collection, persister) -> {
              if (collection.wasInitialized()) {
                refuseIfShared(load, persister.hasCache());
                Collections.addAll(tables, persister.getCollectionSpaces());
              }
            });
    tables.forEach(table -> connection.readWithoutSql(load, "select * from " + table));
    return keys;
  }

  void addEntity(Dependencies load, EntityKey key) {
    Object entity = context.getEntity(key);
    TrackedConnection connection = entity == null ? null : connection(load);
    if (connection != null) {
      add(load, connection, context.getEntry(entity));
    }
  }

  private static void add(Dependencies load, TrackedConnection connection, EntityEntry entry) {
    EntityPersister persister = entry.getPersister();
    persister.forEachSelectable(
        (index, column) -> {
          if (column.isFormula()) {
            load.doNotStore("Its Hibernate session held an entity with a @Formula." + REMEDY);
          }
        });
    String[] tables = persister.getPropertySpaces();
    String[] columns = persister.getIdentifierColumnNames();
    Object id = entry.getId();
    for (String table : tables) {
      String query = "select * from " + table + " t";
      if (tables.length == 1 && columns.length == 1) {
        connection.readWithoutSql(load, query + " where t." + columns[0] + " = ?", id);
      } else {
        connection.readWithoutSql(load, query);
      }
    }
    inverseTargets(persister.getPropertyTypes())
        .flatMap(name -> tablesOf(name, persister.getFactory().getMappingMetamodel()))
        .distinct()
        .forEach(table -> connection.readWithoutSql(load, "select * from " + table));
  }

  /** The targets of to-one attributes that an insert elsewhere can set, as with mappedBy. */
  private static Stream<String> inverseTargets(Type[] attributes) {
    return Stream.of(attributes)
        .flatMap(
            type -> {
              if (type instanceof CompositeType embedded) {
                return inverseTargets(embedded.getSubtypes());
              }
              // Here "nullable" means that the entity's own row does not prove the target exists.
              return type instanceof EntityType toOne && toOne.isNullable()
                  ? Stream.of(toOne.getAssociatedEntityName())
                  : Stream.empty();
            });
  }

  private static Stream<String> tablesOf(String entityName, MappingMetamodel model) {
    return Stream.concat(
            Stream.of(entityName),
            model.getEntityDescriptor(entityName).getSubclassEntityNames().stream())
        .map(name -> model.getEntityDescriptor(name))
        .filter(persister -> !persister.isAbstract())
        .flatMap(persister -> Stream.of(persister.getPropertySpaces()));
  }

  private static void refuseIfShared(Dependencies load, boolean inSecondLevelCache) {
    if (inSecondLevelCache) {
      load.doNotStore(
          "Its Hibernate session held data from the second-level cache, whose age is unknown."
              + REMEDY);
    }
  }

  private boolean isDirty(Object entity, EntityEntry entry) {
    if (!entry.isExistsInDatabase() || entry.getStatus() == Status.DELETED) {
      return true;
    }
    EntityPersister persister = entry.getPersister();
    Object[] loaded = entry.getLoadedState();
    return loaded != null
        && entry.requiresDirtyCheck(entity)
        && persister.findDirty(persister.getValues(entity), loaded, entity, session) != null;
  }

  private IdentityHashMap<PersistentCollection<?>, CollectionPersister> collections() {
    IdentityHashMap<PersistentCollection<?>, CollectionPersister> all = new IdentityHashMap<>();
    context.forEachCollectionEntry(
        (collection, entry) -> {
          if (entry.getLoadedPersister() != null) {
            all.put(collection, entry.getLoadedPersister());
          }
        },
        false);
    return all;
  }

  /** The connection that read all that the session holds, and so tells its age. */
  private @Nullable TrackedConnection connection(Dependencies load) {
    LogicalConnectionImplementor logical = session.getJdbcCoordinator().getLogicalConnection();
    PhysicalConnectionHandlingMode mode = logical.getConnectionHandlingMode();
    boolean isKept =
        mode == PhysicalConnectionHandlingMode.DELAYED_ACQUISITION_AND_HOLD
            || mode == PhysicalConnectionHandlingMode.IMMEDIATE_ACQUISITION_AND_HOLD;
    TrackedConnection connection =
        isKept && logical.isPhysicallyConnected()
            ? TrackedConnection.of(logical.getPhysicalConnection())
            : null;
    if (connection == null) {
      load.doNotStore(
          "Its Hibernate session held entities of unknown age, as it does not keep its connection."
              + REMEDY);
    }
    return connection;
  }

  private Set<Class<?>> associationTargets() {
    return TARGETS.computeIfAbsent(
        session.getFactory(),
        factory ->
            session.getMetamodel().getManagedTypes().stream()
                .<Attribute<?, ?>>flatMap(type -> type.getAttributes().stream())
                .filter(Attribute::isAssociation)
                .flatMap(HeldEntities::targetsOf)
                .collect(Collectors.toSet()));
  }

  private static Stream<Class<?>> targetsOf(Attribute<?, ?> association) {
    if (association instanceof MapAttribute<?, ?, ?> map) {
      return Stream.of(map.getKeyJavaType(), map.getBindableJavaType());
    }
    return Stream.of(
        association instanceof PluralAttribute<?, ?, ?> many
            ? many.getBindableJavaType()
            : association.getJavaType());
  }
}
