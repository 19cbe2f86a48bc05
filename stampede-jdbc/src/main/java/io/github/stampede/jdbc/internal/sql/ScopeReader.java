package io.github.stampede.jdbc.internal.sql;

import io.github.stampede.jdbc.internal.sql.Syntax.Condition;
import io.github.stampede.jdbc.internal.sql.Syntax.Scope;
import io.github.stampede.jdbc.internal.sql.Syntax.Source;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import net.sf.jsqlparser.expression.CastExpression;
import net.sf.jsqlparser.expression.DoubleValue;
import net.sf.jsqlparser.expression.Expression;
import net.sf.jsqlparser.expression.Function;
import net.sf.jsqlparser.expression.JdbcParameter;
import net.sf.jsqlparser.expression.LongValue;
import net.sf.jsqlparser.expression.NullValue;
import net.sf.jsqlparser.expression.SignedExpression;
import net.sf.jsqlparser.expression.StringValue;
import net.sf.jsqlparser.expression.operators.conditional.AndExpression;
import net.sf.jsqlparser.expression.operators.relational.EqualsTo;
import net.sf.jsqlparser.expression.operators.relational.ExpressionList;
import net.sf.jsqlparser.expression.operators.relational.InExpression;
import net.sf.jsqlparser.schema.Column;
import net.sf.jsqlparser.schema.Table;
import net.sf.jsqlparser.statement.select.FromItem;
import net.sf.jsqlparser.statement.select.Join;
import net.sf.jsqlparser.statement.select.PlainSelect;
import org.jspecify.annotations.Nullable;

/** Reads the tables of a FROM clause, and the equalities that all of its rows must meet. */
final class ScopeReader {
  private static final Set<String> EXACT_CASTS =
      Set.of("bigint", "int", "integer", "int4", "int8", "smallint", "signed", "uuid");

  private final Lexer lexer;
  private final Dialect dialect;

  // Of the scope that is being read.
  private final List<FromItem> items = new ArrayList<>();
  private final List<Condition> conditions = new ArrayList<>();
  private boolean needsQualifiers;

  ScopeReader(Lexer lexer, Dialect dialect) {
    this.lexer = lexer;
    this.dialect = dialect;
  }

  Scope scope(PlainSelect select, boolean outermost) {
    if (select.getFromItem() == null) {
      return new Scope(List.of(), List.of(), false);
    }
    // An aggregate gives a row where there is none, and a function may give several.
    boolean provesRows =
        outermost
            && select.getGroupBy() == null
            && select.getHaving() == null
            && !(select.getSelectItems() + " " + select.getOrderByElements()).contains("(");
    Scope scope =
        scope(select.getFromItem(), Tree.orNone(select.getJoins()), select.getWhere(), provesRows);
    // CONNECT BY walks other rows before WHERE applies.
    return select.getOracleHierarchical() == null
        ? scope
        : new Scope(scope.sources(), List.of(), false);
  }

  Scope scope(FromItem first, List<Join> joins, @Nullable Expression where, boolean provesRows) {
    items.clear();
    conditions.clear();
    items.add(first);
    joins.forEach(join -> items.add(join.getFromItem()));
    needsQualifiers =
        joins.stream().anyMatch(j -> j.isNatural() || !Tree.orNone(j.getUsingColumns()).isEmpty());
    if (joins.stream().allMatch(ScopeReader::isInnerOrLeft)
        && items.stream().allMatch(ScopeReader::keepsColumns)) {
      readCondition(where, -1);
      needsQualifiers = true; // An ON clause sees only some of the tables.
      for (int i = 0; i < joins.size(); i++) {
        for (Expression on : joins.get(i).getOnExpressions()) {
          readCondition(on, joins.get(i).isLeft() ? i + 1 : -1);
        }
      }
    }
    List<Source> sources = new ArrayList<>();
    for (int i = 0; i < items.size(); i++) {
      Name table = items.get(i) instanceof Table named ? name(named) : null;
      sources.add(new Source(table, i > 0 && joins.get(i - 1).isLeft()));
    }
    return new Scope(sources, List.copyOf(conditions), provesRows && !lexer.has("system_time"));
  }

  private static boolean isInnerOrLeft(Join join) {
    boolean nests =
        join.getOnExpressions().size() > 1
            || (join.isLeft()
                && !join.isNatural()
                && join.getOnExpressions().isEmpty()
                && Tree.orNone(join.getUsingColumns()).isEmpty());
    boolean other = join.isAsOf() || join.isSemi() || join.isAny() || join.isApply();
    return !nests
        && !other
        && !join.isRight()
        && !join.isFull()
        && (join.isLeft() || !join.isOuter());
  }

  private static boolean keepsColumns(FromItem item) {
    return item.getPivot() == null
        && item.getUnPivot() == null
        && (item.getAlias() == null || Tree.orNone(item.getAlias().getAliasColumns()).isEmpty());
  }

  private void readCondition(@Nullable Expression condition, int only) {
    if (condition != null && isConjunction(condition)) {
      readTerm(condition, only);
    }
  }

  /** Judged by the tokens, because the parser's precedence is not every database's. */
  private boolean isConjunction(Expression condition) {
    int depth = 0;
    for (Lexer.Token token : new Lexer(condition.toString(), dialect).tokens) {
      String text = token.text();
      depth += text.equals("(") ? 1 : text.equals(")") ? -1 : 0;
      boolean mysqlOnly = dialect.isMysql() && (text.equals("||") || text.equals(":"));
      if (text.equals("+") && dialect.isOther()) {
        return false; // Oracle's outer join.
      } else if (depth == 0 && (text.equals("or") || text.equals("xor") || mysqlOnly)) {
        return false;
      }
    }
    return true;
  }

  private void readTerm(Expression term, int only) {
    if (term instanceof AndExpression and) {
      readTerm(and.getLeftExpression(), only);
      readTerm(and.getRightExpression(), only);
    } else if (term instanceof ExpressionList<?> brackets && brackets.size() == 1) {
      readCondition(brackets.get(0), only);
    } else if (term instanceof EqualsTo equals) {
      equate(equals.getLeftExpression(), List.of(equals.getRightExpression()), only);
      equate(equals.getRightExpression(), List.of(equals.getLeftExpression()), only);
    } else if (term instanceof InExpression in
        && !in.isNot()
        && in.getRightExpression() instanceof ExpressionList<?> list) {
      equate(in.getLeftExpression(), list, only);
    }
  }

  private void equate(Expression left, List<? extends Expression> choices, int only) {
    if (left instanceof ExpressionList<?> tuple && tuple.size() == 1) {
      equate(tuple.get(0), choices, only);
    } else if (left instanceof ExpressionList<?> tuple) {
      for (int i = 0; i < tuple.size(); i++) {
        List<Expression> cells = new ArrayList<>();
        for (Expression choice : choices) {
          if (!(choice instanceof ExpressionList<?> row) || row.size() != tuple.size()) {
            return;
          }
          cells.add(row.get(i));
        }
        equate(tuple.get(i), cells, only);
      }
      return;
    }
    Syntax.Column column = locate(left);
    if (column == null) {
      return;
    }
    Syntax.Column other = choices.size() == 1 ? locate(choices.get(0)) : null;
    List<Value> values = choices.stream().map(this::choice).toList();
    if (other != null) {
      conditions.add(new Condition(column, List.of(), other, only));
    } else if (!values.contains(Value.UNKNOWN)) {
      conditions.add(new Condition(column, values, null, only));
    }
  }

  private Syntax.@Nullable Column locate(Expression expression) {
    // In MySQL, double quotes usually make a string.
    if (!(expression instanceof Column column)
        || column.getArrayConstructor() != null
        || (dialect.isMysql() && column.getColumnName().startsWith("\""))) {
      return null;
    }
    List<String> parts = name(column).parts();
    if (parts.size() == 1) {
      return needsQualifiers ? null : new Syntax.Column(-1, column(column));
    }
    List<String> qualifier = parts.subList(0, parts.size() - 1);
    int found = -1;
    for (int i = 0; i < items.size(); i++) {
      if (isCalled(items.get(i), qualifier)) {
        if (found >= 0) {
          return null;
        }
        found = i;
      }
    }
    return found < 0 ? null : new Syntax.Column(found, column(column));
  }

  private boolean isCalled(FromItem item, List<String> qualifier) {
    if (item.getAlias() != null) {
      return qualifier.equals(List.of(dialect.written(item.getAlias().getName())));
    }
    return item instanceof Table table
        && (qualifier.equals(name(table).parts()) || qualifier.equals(List.of(name(table).last())));
  }

  private Value choice(Expression expression) {
    if (expression instanceof Function any
        && "any".equalsIgnoreCase(any.getName())
        && any.getParameters() != null
        && any.getParameters().size() == 1
        && any.getParameters().get(0) instanceof JdbcParameter parameter) {
      return new Value(parameter.getIndex() - 1, null, false, true);
    }
    return value(expression);
  }

  Value value(Expression expression) {
    if (expression instanceof JdbcParameter parameter) {
      return new Value(parameter.getIndex() - 1, null, false, false);
    } else if (expression instanceof LongValue || expression instanceof DoubleValue) {
      String digits = expression.toString();
      // An exponent makes it a floating-point number, which equals its neighbours.
      return digits.matches("[\\d.]+") ? Value.constant(new BigDecimal(digits)) : Value.UNKNOWN;
    } else if (expression instanceof NullValue) {
      return Value.constant(null);
    } else if (expression instanceof StringValue string && string.getPrefix() == null) {
      String text = lexer.strings.get(Integer.parseInt(string.getValue()));
      return text == null ? Value.UNKNOWN : Value.constant(text);
    } else if (expression instanceof SignedExpression signed
        && signed.getSign() == '-'
        && value(signed.getExpression()).constant() instanceof BigDecimal number) {
      return Value.constant(number.negate());
    } else if (expression instanceof ExpressionList<?> brackets && brackets.size() == 1) {
      return value(brackets.get(0));
    } else if (expression instanceof CastExpression cast
        && EXACT_CASTS.contains(String.valueOf(cast.getColDataType()).toLowerCase(Locale.ROOT))) {
      Value inner = value(cast.getLeftExpression());
      return inner.equals(Value.UNKNOWN)
          ? inner
          : new Value(inner.parameter(), inner.constant(), true, false);
    }
    return Value.UNKNOWN;
  }

  String column(Column column) {
    return dialect.column(dialect.written(column.getColumnName()));
  }

  Name name(Table table) {
    return Name.parse(table.getFullyQualifiedName(), dialect);
  }

  Name name(Column column) {
    return Name.parse(column.getFullyQualifiedName(), dialect);
  }
}
