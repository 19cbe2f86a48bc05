package io.github.stampede.jdbc.internal.sql;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import net.sf.jsqlparser.parser.CCJSqlParser;
import net.sf.jsqlparser.parser.ParseException;
import net.sf.jsqlparser.parser.StringProvider;
import net.sf.jsqlparser.parser.feature.FeatureConfiguration;
import net.sf.jsqlparser.statement.Statement;
import org.jspecify.annotations.Nullable;

/** JSqlParser on the caller's thread, within limits: its time can grow exponentially with depth. */
final class BoundedParser extends CCJSqlParser {
  private static final int MAX_TOKENS = 10_000;
  private static final int MAX_DEPTH = 12;
  private static final long MAX_MILLIS = 500;

  static {
    // Loading the parser's classes must not count against a statement's time.
    try {
      new BoundedParser("select a.b, c(1) from a join d on e = ? where f in (?)").Statement();
    } catch (ParseException e) {
      throw new IllegalStateException(e);
    }
  }

  private BoundedParser(String sql) {
    super(new StringProvider(sql));
  }

  /** Returns null for what it cannot parse. */
  static @Nullable Statement parse(Lexer lexer, boolean squareBrackets) {
    if (lexer.tokens.size() > MAX_TOKENS || lexer.depth > MAX_DEPTH || lexer.conditional) {
      return null;
    }
    BoundedParser parser = new BoundedParser(lexer.plain.toString());
    parser.withSquareBracketQuotation(squareBrackets);
    // The JDK's one shared timer thread raises the flag.
    CompletableFuture<Boolean> late = new CompletableFuture<>();
    late.completeOnTimeout(true, MAX_MILLIS, TimeUnit.MILLISECONDS)
        .thenAccept(timedOut -> parser.interrupted = timedOut);
    try {
      Statement statement = parser.Statement();
      return parser.interrupted || parser.getToken(1).kind != EOF ? null : statement;
    } catch (ParseException | RuntimeException | StackOverflowError e) {
      return null;
    } finally {
      late.complete(false);
    }
  }

  /** The flag alone only makes the parser try other rules. This is asked for all the time. */
  @Override
  public FeatureConfiguration getConfiguration() {
    if (interrupted) {
      throw new IllegalStateException("Out of time");
    }
    return super.getConfiguration();
  }

  /** The usual message lists the expected tokens, which repeats every look-ahead. */
  @Override
  public ParseException generateParseException(String rule) {
    return new ParseException("Unexpected token");
  }
}
