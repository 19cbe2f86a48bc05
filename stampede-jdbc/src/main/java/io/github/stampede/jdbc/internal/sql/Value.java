package io.github.stampede.jdbc.internal.sql;

import org.jspecify.annotations.Nullable;

/**
 * A value in a statement.
 *
 * @param parameter the index of the parameter that holds it, or -1 for a constant
 * @param cast whether SQL converts it to an integer or a UUID
 * @param array whether it holds many values, as in {@code = ANY(?)}
 */
record Value(int parameter, @Nullable Object constant, boolean cast, boolean array) {
  /** An expression that only the database can work out. */
  static final Value UNKNOWN = constant(new Object());

  static Value constant(@Nullable Object constant) {
    return new Value(-1, constant, false, false);
  }

  @Nullable Object in(@Nullable Object[] parameters) {
    if (parameter < 0) {
      return constant;
    }
    return parameter < parameters.length ? parameters[parameter] : UNKNOWN.constant;
  }
}
