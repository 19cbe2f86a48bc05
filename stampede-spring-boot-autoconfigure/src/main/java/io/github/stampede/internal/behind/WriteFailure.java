package io.github.stampede.internal.behind;

import io.github.stampede.StampedeWriter;
import java.io.InterruptedIOException;
import java.net.SocketException;
import java.sql.SQLException;
import java.sql.SQLRecoverableException;
import java.sql.SQLTransientException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.springframework.dao.DataAccessResourceFailureException;
import org.springframework.dao.DataIntegrityViolationException;
import org.springframework.dao.RecoverableDataAccessException;
import org.springframework.dao.TransientDataAccessException;
import org.springframework.transaction.CannotCreateTransactionException;

/** What an exception from a writer says about its batch. */
enum WriteFailure {
  /** Some change in it will never be accepted. */
  BAD_DATA,
  /** Nothing is wrong with the batch. */
  OUTAGE,
  UNKNOWN;

  /** A chain of causes can be a loop. */
  private static final int MOST_CAUSES = 16;

  private static final List<Class<?>> OF_OUTAGES =
      List.of(
          TransientDataAccessException.class,
          RecoverableDataAccessException.class,
          DataAccessResourceFailureException.class,
          CannotCreateTransactionException.class,
          SQLTransientException.class,
          SQLRecoverableException.class,
          SocketException.class,
          InterruptedIOException.class,
          TimeoutException.class,
          InterruptedException.class);

  static WriteFailure of(Throwable thrown, StampedeWriter<?, ?> writer) {
    List<Throwable> causes =
        Stream.iterate(thrown, Objects::nonNull, Throwable::getCause).limit(MOST_CAUSES).toList();
    if (writer.rejectsOn(thrown) || causes.stream().anyMatch(WriteFailure::isBadData)) {
      return BAD_DATA;
    }
    if (causes.stream().anyMatch(WriteFailure::isOutage)) {
      return OUTAGE;
    }
    return thrown instanceof IllegalArgumentException ? BAD_DATA : UNKNOWN;
  }

  /** SQL's classes "data exception" and "integrity constraint violation". */
  private static boolean isBadData(Throwable cause) {
    return cause instanceof DataIntegrityViolationException || hasSqlState(cause, "2[23].*");
  }

  /** SQL's classes for connections, rollbacks, resources and operators, and a read-only server. */
  private static boolean isOutage(Throwable cause) {
    return OF_OUTAGES.stream().anyMatch(type -> type.isInstance(cause))
        || hasSqlState(cause, "(08|40|53|57).*|25006");
  }

  private static boolean hasSqlState(Throwable cause, String pattern) {
    return cause instanceof SQLException sql && String.valueOf(sql.getSQLState()).matches(pattern);
  }
}
