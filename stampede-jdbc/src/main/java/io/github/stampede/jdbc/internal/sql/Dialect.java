package io.github.stampede.jdbc.internal.sql;

import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.util.Locale;
import java.util.regex.Pattern;

/**
 * How a database reads SQL text.
 *
 * @param unquoted what becomes of a name without quotes
 * @param quoted what becomes of a name in quotes
 */
record Dialect(Product product, Case unquoted, Case quoted) {
  /** Stands for a dot inside quotes, where the parser would split the name. */
  static final char QUOTED_DOT = '\uE000';

  private static final Pattern CAPITALS = Pattern.compile("[A-Z]+");
  private static final int POSTGRESQL_NAME_LENGTH = 63;

  enum Product {
    POSTGRESQL,
    MYSQL,
    H2,
    OTHER
  }

  enum Case {
    LOWER,
    ASCII_LOWER,
    UPPER,
    KEPT;

    String apply(String name) {
      return switch (this) {
        case LOWER -> name.toLowerCase(Locale.ROOT);
        case ASCII_LOWER -> CAPITALS.matcher(name).replaceAll(run -> LOWER.apply(run.group()));
        case UPPER -> name.toUpperCase(Locale.ROOT);
        case KEPT -> name;
      };
    }
  }

  static Dialect of(DatabaseMetaData metadata) throws SQLException {
    return switch (String.valueOf(metadata.getDatabaseProductName())) {
      case "PostgreSQL" -> new Dialect(Product.POSTGRESQL, Case.ASCII_LOWER, Case.KEPT);
      case "MySQL", "MariaDB" -> {
        Case both = metadata.supportsMixedCaseIdentifiers() ? Case.KEPT : Case.LOWER;
        yield new Dialect(Product.MYSQL, both, both);
      }
      case "H2" -> standard(Product.H2, metadata);
      default -> standard(Product.OTHER, metadata);
    };
  }

  private static Dialect standard(Product product, DatabaseMetaData metadata) throws SQLException {
    Case quoted = metadata.supportsMixedCaseQuotedIdentifiers() ? Case.KEPT : Case.UPPER;
    if (quoted == Case.KEPT && metadata.storesLowerCaseIdentifiers()) {
      return new Dialect(product, Case.LOWER, quoted);
    }
    return new Dialect(
        product, metadata.supportsMixedCaseIdentifiers() ? quoted : Case.UPPER, quoted);
  }

  boolean isMysql() {
    return product == Product.MYSQL;
  }

  boolean isPostgresql() {
    return product == Product.POSTGRESQL;
  }

  boolean isH2() {
    return product == Product.H2;
  }

  /** Whether it is none of the databases that have their own {@link Metadata}. */
  boolean isOther() {
    return product == Product.OTHER;
  }

  /** A name as it is written in SQL, in the form in which it compares with {@link #stored}. */
  String written(String name) {
    String plain = withoutQuotes(name);
    return isPostgresql() && plain.length() > POSTGRESQL_NAME_LENGTH
        ? plain.substring(0, POSTGRESQL_NAME_LENGTH)
        : plain;
  }

  private String withoutQuotes(String name) {
    char first = name.isEmpty() ? ' ' : name.charAt(0);
    if (name.length() < 2 || (first != '"' && first != '`' && first != '[')) {
      return unquoted.apply(name);
    }
    String quote = name.substring(name.length() - 1);
    String inner =
        name.substring(1, name.length() - 1).replace(quote + quote, quote).replace(QUOTED_DOT, '.');
    // H2 takes a name in backticks as if it had no quotes.
    return (isH2() && first == '`' ? unquoted : quoted).apply(inner);
  }

  /** A name from the metadata. */
  String stored(String name) {
    return quoted.apply(name);
  }

  /** MySQL ignores the case of columns, even where it keeps that of tables. */
  String column(String name) {
    return isMysql() ? name.toLowerCase(Locale.ROOT) : name;
  }
}
