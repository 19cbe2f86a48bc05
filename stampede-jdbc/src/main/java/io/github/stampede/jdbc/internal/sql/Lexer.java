package io.github.stampede.jdbc.internal.sql;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Splits any text into tokens in one pass, by the database's own rules for quotes and comments. So
 * it finds every name, also in SQL that the parser rejects or misreads.
 */
final class Lexer {
  /**
   * @param text a word without quotes in lower case, a symbol, or nothing
   * @param name the name, with its qualifiers, if this is one
   */
  record Token(String text, @Nullable Name name) {}

  private static final Pattern DOLLAR_QUOTE = Pattern.compile("\\$(?:[\\p{L}_][\\p{L}\\d_]*+)?\\$");

  final List<Token> tokens = new ArrayList<>();

  /** The value of each string literal, or null where it has escapes. */
  final List<@Nullable String> strings = new ArrayList<>();

  /** The text without comments, and with each string's index in place of its value. */
  final StringBuilder plain = new StringBuilder();

  int parameters;

  /** The greatest nesting of brackets. */
  int depth;

  /** Whether a quote or comment is left open. */
  boolean broken;

  /** Whether it has a comment that MySQL may or may not run. */
  boolean conditional;

  private final String sql;
  private final Dialect dialect;
  private int at;
  private int open;

  Lexer(String sql, Dialect dialect) {
    this.sql = sql;
    this.dialect = dialect;
    while (at < sql.length()) {
      next();
    }
    while (!tokens.isEmpty() && text(tokens.size() - 1).equals(";")) {
      tokens.remove(tokens.size() - 1);
    }
  }

  /** A token's text, or nothing beyond either end. */
  String text(int index) {
    return index < 0 || index >= tokens.size() ? "" : tokens.get(index).text();
  }

  boolean has(String text) {
    return tokens.stream().anyMatch(token -> token.text().equals(text));
  }

  Stream<Name> names() {
    return tokens.stream().map(Token::name).filter(Objects::nonNull);
  }

  private void next() {
    char c = sql.charAt(at);
    if (Character.isWhitespace(c) || Character.isSpaceChar(c)) {
      at++;
      plain.append(' ');
    } else if (startsLineComment(c)) {
      skipLine();
    } else if (sql.startsWith("/*", at)) {
      comment();
    } else if (c == '\'') {
      boolean escapes = dialect.isMysql() || (dialect.isPostgresql() && followsLetterE());
      String value = quoted('\'', escapes);
      value = value.substring(1, Math.max(1, value.length() - 1));
      string(value.contains("\\") ? null : value.replace("''", "'"));
    } else if (c == '"' || c == '`' || (c == '[' && dialect.isOther())) {
      name(quoted(c == '[' ? ']' : c, c == '"' && dialect.isMysql()), "");
    } else if (c == '$' && !dialect.isMysql() && dollarQuoted()) {
      string(null);
    } else if (isWordPart(c)) {
      word();
    } else {
      symbol(c);
    }
  }

  private boolean startsLineComment(char c) {
    if (dialect.isMysql()) {
      return c == '#'
          || (sql.startsWith("--", at) && (at + 2 == sql.length() || sql.charAt(at + 2) <= ' '));
    }
    return sql.startsWith("--", at) || (dialect.isH2() && sql.startsWith("//", at));
  }

  private void skipLine() {
    while (at < sql.length()
        && sql.charAt(at) != '\n'
        && (sql.charAt(at) != '\r' || dialect.isMysql())) {
      at++;
    }
  }

  private boolean followsLetterE() {
    return text(tokens.size() - 1).equals("e") && Character.toLowerCase(sql.charAt(at - 1)) == 'e';
  }

  private void comment() {
    plain.append(' ');
    if (dialect.isMysql() && (sql.startsWith("/*!", at) || sql.startsWith("/*M!", at))) {
      conditional = true;
      at = sql.indexOf('!', at) + 1;
      while (at < sql.length() && Character.isDigit(sql.charAt(at))) {
        at++;
      }
      return;
    }
    boolean nests = dialect.isPostgresql() || dialect.isH2();
    at += 2;
    for (int level = 1; level > 0; at++) {
      if (at >= sql.length()) {
        broken = true;
        return;
      } else if (sql.startsWith("*/", at)) {
        level--;
        at++;
      } else if (nests && sql.startsWith("/*", at)) {
        level++;
        at++;
      }
    }
  }

  /** Returns the text with its quotes. */
  private String quoted(char close, boolean escapes) {
    int start = at++;
    while (at < sql.length()) {
      char c = sql.charAt(at++);
      if (c == close && (at == sql.length() || sql.charAt(at) != close)) {
        return sql.substring(start, at);
      } else if (c == close || (escapes && c == '\\')) {
        at++;
      }
    }
    broken = true;
    return sql.substring(start);
  }

  private boolean dollarQuoted() {
    Matcher quote = DOLLAR_QUOTE.matcher(sql).region(at, sql.length());
    if (!quote.lookingAt()) {
      return false;
    }
    int end = sql.indexOf(quote.group(), quote.end());
    broken |= end < 0;
    at = end < 0 ? sql.length() : end + quote.group().length();
    return true;
  }

  private void string(@Nullable String value) {
    plain.append('\'').append(strings.size()).append('\'');
    strings.add(value);
    tokens.add(new Token("'", null));
  }

  private static boolean isWordPart(char c) {
    return Character.isLetterOrDigit(c)
        || c == '_'
        || c == '$'
        || (c > 127 && !Character.isSpaceChar(c));
  }

  private void word() {
    int start = at;
    while (at < sql.length() && isWordPart(sql.charAt(at))) {
      at++;
    }
    String word = sql.substring(start, at);
    if (word.chars().allMatch(Character::isDigit)) {
      plain.append(word);
      tokens.add(new Token("0", null));
    } else {
      name(word, word.toLowerCase(Locale.ROOT));
    }
  }

  private void name(String written, String text) {
    plain.append(written.replace('.', Dialect.QUOTED_DOT));
    int last = tokens.size() - 1;
    Name qualifier = last > 0 && text(last).equals(".") ? tokens.get(last - 1).name() : null;
    List<String> parts = new ArrayList<>();
    if (qualifier != null && qualifier.parts().size() < 5) {
      parts.addAll(qualifier.parts());
      tokens.subList(last - 1, last + 1).clear();
    }
    parts.add(dialect.written(written));
    tokens.add(new Token(parts.size() > 1 ? "" : text, new Name(List.copyOf(parts))));
  }

  private void symbol(char c) {
    // In PostgreSQL's driver, two question marks stand for the operator.
    boolean doubled = at + 1 < sql.length() && sql.charAt(at + 1) == c && (c == '|' || c == '?');
    String symbol = sql.substring(at, at + (doubled ? 2 : 1));
    at += symbol.length();
    switch (symbol) {
      case "?" -> parameters++;
      case "(", "[" -> depth = Math.max(depth, ++open);
      case ")", "]" -> open--;
      default -> {}
    }
    plain.append(symbol);
    if (c == '-' && sql.startsWith("-", at)) {
      // Two minus signs in MySQL, which the parser would take for a comment.
      plain.append(' ');
    }
    tokens.add(new Token(symbol, null));
  }
}
