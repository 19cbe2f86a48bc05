package io.github.stampede.jdbc.internal.sql;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** A name that may be qualified, without its quotes and in the database's case. */
record Name(List<String> parts) {
  static Name of(String schema, String name) {
    return new Name(List.of(schema, name));
  }

  /** Reads a name as it is written in SQL. */
  static Name parse(String written, Dialect dialect) {
    List<Lexer.Token> tokens = new Lexer(written, dialect).tokens;
    Name name = tokens.size() == 1 ? tokens.get(0).name() : null;
    return name == null ? new Name(List.of(written)) : name;
  }

  String last() {
    return parts.get(parts.size() - 1);
  }

  @Nullable String schema() {
    return parts.size() < 2 ? null : parts.get(parts.size() - 2);
  }

  @Override
  public String toString() {
    return String.join(".", parts);
  }
}
