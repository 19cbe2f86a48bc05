package io.github.stampede.jdbc.internal.capture;

import io.github.stampede.internal.dependency.Dependencies;
import io.github.stampede.jdbc.internal.sql.Control;
import io.github.stampede.jdbc.internal.sql.Plan;
import io.github.stampede.jdbc.internal.sql.Tags;
import java.lang.reflect.Method;
import java.sql.CallableStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Notes a statement's parameters, and reports what each execution read and wrote. */
final class TrackedStatement extends JdbcProxy<Statement> {
  private static final @Nullable Object[] NO_PARAMETERS = new Object[0];

  /** More than any driver takes, so that a wild index allocates nothing. */
  private static final int MOST_PARAMETERS = 1 << 20;

  /** A longer array is hardly a key, and is not worth a copy. */
  private static final int LONGEST_COPY = 1024;

  /** Stands for a value that could be any key. */
  private static final Object UNKNOWN = new Object();

  /** A text, with the parameters of each time that it runs. */
  private record Run(String sql, List<@Nullable Object[]> parameters) {}

  private record Planned(Run run, Plan plan) {}

  private final TrackedConnection connection;
  private final @Nullable String preparedSql;
  private final boolean updatable;
  private final boolean returnsKeys;
  private @Nullable Object[] parameters = NO_PARAMETERS;
  private List<Run> batch = List.of();
  private @Nullable Plan lastPlan;
  private @Nullable GeneratedKey generatedKey;

  /** Writes whose auto-commit may wait until their results have been read. */
  private List<Tags> unfinished = List.of();

  TrackedStatement(
      Statement target,
      TrackedConnection connection,
      @Nullable String preparedSql,
      boolean updatable,
      boolean returnsKeys) {
    super(target);
    this.connection = connection;
    this.preparedSql = preparedSql;
    this.updatable = updatable;
    this.returnsKeys = returnsKeys;
  }

  @Override
  @Nullable Object handle(Method method, Object[] arguments) throws Throwable {
    String name = method.getName();
    switch (name) {
      case "execute", "executeQuery", "executeUpdate", "executeLargeUpdate" -> {
        String sql = method.getParameterCount() > 0 ? (String) arguments[0] : preparedSql;
        return execute(
            sql == null ? List.of() : List.of(new Run(sql, Collections.singletonList(parameters))),
            method,
            arguments);
      }
      case "executeBatch", "executeLargeBatch" -> {
        Object counts = execute(batch, method, arguments);
        // A batch that fails is kept, as some drivers keep it and would run it again.
        batch = List.of();
        return counts;
      }
      case "getGeneratedKeys" -> {
        GeneratedKey read = generatedKey;
        generatedKey = null;
        return read != null ? read.proxy : proceed(method, arguments);
      }
      case "close", "getMoreResults" -> {
        try {
          return proceed(method, arguments);
        } finally {
          finish(name.equals("close"));
        }
      }
      default -> {
        return passOn(name, method, arguments);
      }
    }
  }

  @Override
  void unwrapped(Class<?> type) {
    connection.unwrapped(type);
  }

  private @Nullable Object passOn(String name, Method method, Object[] arguments) throws Throwable {
    Object result = proceed(method, arguments);
    switch (name) {
      case "getConnection" -> result = connection.proxy;
      case "getResultSet" -> result = watchUpdates(result);
      case "addBatch" -> addBatch(method.getParameterCount() > 0 ? (String) arguments[0] : null);
      case "clearBatch" -> batch = List.of();
      case "clearParameters" -> parameters = NO_PARAMETERS;
      default -> {
        if (method.getParameterCount() > 1
            && name.startsWith("set")
            && arguments[0] instanceof Integer index) {
          bind(index, name.equals("setNull") ? null : arguments[1]);
        }
      }
    }
    return result;
  }

  private void bind(int index, @Nullable Object value) {
    if (index > 0 && index <= MOST_PARAMETERS) {
      if (index > parameters.length) {
        parameters = Arrays.copyOf(parameters, Math.max(index + 3, parameters.length * 2));
      }
      parameters[index - 1] = snapshot(value);
    }
  }

  /** Arrays are the only keys that the application can change after it has bound them. */
  private static @Nullable Object snapshot(@Nullable Object value) {
    if (value instanceof byte[] bytes) {
      return bytes.length <= LONGEST_COPY ? bytes.clone() : UNKNOWN;
    }
    if (value instanceof Object[] items) {
      if (items.length > LONGEST_COPY) {
        return UNKNOWN;
      }
      @Nullable Object[] copy = new Object[items.length];
      for (int i = 0; i < copy.length; i++) {
        copy[i] = items[i] instanceof Object[] ? UNKNOWN : snapshot(items[i]);
      }
      return copy;
    }
    return value;
  }

  private void addBatch(@Nullable String text) {
    String sql = text != null ? text : preparedSql;
    if (sql == null) {
      return;
    }
    if (batch.isEmpty()) {
      batch = new ArrayList<>();
      connection.willWrite();
    }
    if (batch.isEmpty() || !batch.get(batch.size() - 1).sql().equals(sql)) {
      batch.add(new Run(sql, new ArrayList<>()));
    }
    batch.get(batch.size() - 1).parameters().add(parameters.clone());
  }

  private @Nullable Object execute(List<Run> runs, Method method, Object[] arguments)
      throws Throwable {
    finish(true);
    generatedKey = null;
    List<Planned> planned = new ArrayList<>(runs.size());
    Tags failure = null;
    boolean onlyReads = true;
    for (Run run : runs) {
      try {
        if (!connection.mustComeFirst(run.sql())) {
          Plan plan = connection.schema().plan(run.sql(), connection.target);
          planned.add(new Planned(run, plan));
          onlyReads &= onlyReads(plan);
        }
      } catch (SQLException | RuntimeException e) {
        failure = connection.tracker.failed(e);
      }
    }
    lastPlan = runs.size() == 1 && !planned.isEmpty() ? planned.get(0).plan() : null;
    Dependencies load = Dependencies.current();
    if (load == null && onlyReads && failure == null) {
      return watchUpdates(proceed(method, arguments));
    }
    long startedAt = System.nanoTime();
    boolean succeeded = false;
    Object result = null;
    try {
      result = watchUpdates(proceed(method, arguments));
      succeeded = true;
    } finally {
      if (load != null) {
        result = noteReads(load, planned, failure, result);
      }
      String keyColumn = returnsKeys && lastPlan != null ? lastPlan.generatedKey() : null;
      if (keyColumn != null && result instanceof Number count && count.longValue() == 1) {
        generatedKey = GeneratedKey.of(this, keyColumn);
      }
      boolean hasResults =
          result instanceof ResultSet
              || Boolean.TRUE.equals(result)
              || target instanceof CallableStatement;
      List<Tags> written = noteWrites(planned, failure, succeeded, startedAt);
      unfinished = hasResults ? written : List.of();
    }
    return result;
  }

  private static boolean onlyReads(Plan plan) {
    return !plan.writes()
        && !plan.isDdl()
        && !plan.switchesSchema()
        && plan.control() == Control.NONE;
  }

  /** Returns the result, or a stand-in for it that learns whether a read by key found its row. */
  private @Nullable Object noteReads(
      Dependencies load, List<Planned> planned, @Nullable Tags failure, @Nullable Object result) {
    if (failure != null) {
      connection.read(load, failure);
    }
    for (Planned each : planned) {
      Plan plan = each.plan();
      if (!plan.reads()) {
        continue;
      }
      for (@Nullable Object[] bound : each.run().parameters()) {
        Tags ifAbsent = connection.analyse(schema -> plan.read(bound, 0));
        if (result instanceof ResultSet rows && !plan.writes() && !updatable) {
          Tags ifFound = connection.analyse(schema -> plan.read(bound, 1));
          if (!ifFound.equals(ifAbsent)) {
            connection.read(load, ifFound);
            return new FirstRow(rows, proxy, () -> connection.read(load, ifAbsent)).proxy;
          }
        }
        connection.read(load, ifAbsent);
      }
    }
    return result;
  }

  /** Returns what was written. */
  private List<Tags> noteWrites(
      List<Planned> planned, @Nullable Tags failure, boolean succeeded, long startedAt) {
    List<Tags> written = new ArrayList<>();
    List<?> keys = generatedKey == null ? List.of() : generatedKey.values();
    if (failure != null) {
      connection.mayOpenTransaction();
      connection.wrote(failure);
    }
    for (Planned each : planned) {
      Plan plan = each.plan();
      if (plan.control() == Control.UNKNOWN) {
        connection.mayOpenTransaction();
      }
      if (plan.writes()) {
        Tags tags = connection.analyse(schema -> plan.written(each.run().parameters(), keys));
        if (!plan.isDdl()) {
          connection.tracker.report().wrote(each.run().sql(), tags);
        }
        connection.wrote(tags);
        written.add(tags);
      }
      connection.ran(plan, succeeded, startedAt);
    }
    return written;
  }

  private void finish(boolean forGood) {
    if (!unfinished.isEmpty()) {
      unfinished.forEach(connection::wroteAgain);
      unfinished = forGood ? List.of() : unfinished;
    }
  }

  private @Nullable Object watchUpdates(@Nullable Object result) {
    if (!updatable || !(result instanceof ResultSet rows)) {
      return result;
    }
    return new UpdatableRows(rows, proxy, connection, lastPlan).proxy;
  }
}
