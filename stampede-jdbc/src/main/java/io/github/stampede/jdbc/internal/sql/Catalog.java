package io.github.stampede.jdbc.internal.sql;

import static java.util.stream.Collectors.toMap;

import io.github.stampede.jdbc.internal.sql.Metadata.Access;
import io.github.stampede.jdbc.internal.sql.Metadata.Listed;
import io.github.stampede.jdbc.internal.sql.Relation.Reference;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The metadata that has been read for one {@link Schema}, a part at a time. It takes no lock, so a
 * caller never waits for another's connection.
 */
final class Catalog {
  private interface Lookup<V> {
    V run() throws SQLException;
  }

  private final Dialect dialect;
  private final List<String> path;
  private final Map<String, Map<String, Listed>> tables = new ConcurrentHashMap<>();
  private final Map<String, Map<String, Access>> functions = new ConcurrentHashMap<>();
  private final Map<Listed, Relation> relations = new ConcurrentHashMap<>();
  private final Map<Object, List<Reference>> references = new ConcurrentHashMap<>();
  private volatile @Nullable Map<String, String> schemas;

  final long generation;
  final long expiry;

  Catalog(Dialect dialect, List<String> path, long generation, long expiry) {
    this.dialect = dialect;
    this.path = path.stream().map(dialect::stored).toList();
    this.generation = generation;
    this.expiry = expiry;
  }

  @Nullable Relation relation(Name name, Metadata metadata) throws SQLException {
    for (String schema : schemasFor(name, path, metadata)) {
      Listed table = remembered(tables, schema, () -> tablesOf(schema, metadata)).get(name.last());
      if (table != null) {
        return remembered(relations, table, () -> metadata.relation(table));
      }
    }
    return null;
  }

  /** The foreign keys that refer to a table. They are slow to find, and only writes ask. */
  List<Reference> references(Relation relation, Metadata metadata) throws SQLException {
    if (relation.view() || relation.opaque() != null) {
      return List.of();
    }
    Listed table = relation.listed();
    Object readTogether = dialect.isMysql() ? table.schema() : table;
    List<Reference> found = remembered(references, readTogether, () -> metadata.references(table));
    Name name = metadata.name(table.schema(), table.name());
    return found.stream().filter(reference -> reference.parent().equals(name)).toList();
  }

  /** The most that any function of this name may do. One that is not the user's does nothing. */
  Access access(Name name, Metadata metadata) throws SQLException {
    List<String> places = new ArrayList<>(path);
    if (dialect.isPostgresql()) {
      places.add("pg_catalog");
    } else if (dialect.isH2()) {
      places.add(dialect.written("public"));
    }
    Access most = Access.NONE;
    for (String schema : schemasFor(name, places, metadata)) {
      Map<String, Access> listed =
          remembered(functions, schema, () -> functionsOf(schema, metadata));
      most = max(most, listed.getOrDefault(lower(name.last()), Access.NONE));
    }
    return most;
  }

  /** The names that a table would have, if it were created. */
  List<Name> candidates(Name name) {
    return placesFor(name, path).map(place -> Name.of(place, name.last())).toList();
  }

  /** Forgets which tables exist, since another node may have created one. */
  void relist() {
    schemas = null;
    tables.clear();
  }

  private List<String> schemasFor(Name name, List<String> places, Metadata metadata)
      throws SQLException {
    Map<String, String> known = schemas;
    if (known == null) {
      known = new HashMap<>(Map.of("", ""));
      for (String schema : metadata.schemas()) {
        known.put(dialect.stored(schema), schema);
      }
      schemas = known;
    }
    return placesFor(name, places).filter(known::containsKey).map(known::get).toList();
  }

  private static Stream<String> placesFor(Name name, List<String> ifUnqualified) {
    return name.schema() == null ? ifUnqualified.stream() : Stream.of(name.schema());
  }

  private Map<String, Listed> tablesOf(String schema, Metadata metadata) throws SQLException {
    Map<String, Listed> listed = new HashMap<>();
    boolean system = lower(schema).matches("information_schema|performance_schema|pg_catalog");
    for (Listed table : metadata.tables(schema)) {
      if (!table.type().matches(".*(INDEX|SEQUENCE|TYPE).*")) {
        listed.put(
            dialect.stored(table.name()),
            system ? new Listed(schema, table.name(), "SYSTEM TABLE") : table);
      }
    }
    return listed;
  }

  private static Map<String, Access> functionsOf(String schema, Metadata metadata)
      throws SQLException {
    return metadata.functions(schema).stream()
        .filter(function -> function.getValue() != Access.NONE)
        .collect(toMap(function -> lower(function.getKey()), Map.Entry::getValue, Catalog::max));
  }

  /** Not {@code computeIfAbsent}, which holds a lock while the database answers. */
  private static <K, V> V remembered(Map<K, V> known, K key, Lookup<V> lookup) throws SQLException {
    V value = known.get(key);
    if (value == null) {
      value = lookup.run();
      known.put(key, value);
    }
    return value;
  }

  private static Access max(Access one, Access other) {
    return one.compareTo(other) > 0 ? one : other;
  }

  private static String lower(String name) {
    return name.toLowerCase(Locale.ROOT);
  }
}
