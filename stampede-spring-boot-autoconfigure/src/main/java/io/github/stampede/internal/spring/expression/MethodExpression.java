package io.github.stampede.internal.spring.expression;

import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.expression.EvaluationContext;
import org.springframework.expression.spel.SpelNode;
import org.springframework.expression.spel.ast.VariableReference;
import org.springframework.expression.spel.standard.SpelExpression;
import org.springframework.expression.spel.standard.SpelExpressionParser;

/** An expression about one method, parsed once. */
public final class MethodExpression {
  public static final String RESULT = "result";
  public static final String ID = "id";

  private static final SpelExpressionParser PARSER = new SpelExpressionParser();

  private final SpelExpression expression;
  private final Map<String, Integer> parameters;
  private final EvaluationContext shared;
  private final @Nullable ArgumentPath path;

  /**
   * Parses an expression.
   *
   * @param shared supplies everything but the root and the variables
   * @throws ParseException if the text is no expression
   */
  public MethodExpression(String text, Signature signature, EvaluationContext shared) {
    this.expression = PARSER.parseRaw(text);
    this.parameters = signature.parameters();
    this.shared = shared;
    this.path = ArgumentPath.of(text, signature);
  }

  /** The names of the variables that it reads, besides the root. */
  public Set<String> variables() {
    Set<String> names = new LinkedHashSet<>();
    collect(expression.getAST(), names);
    names.removeAll(Set.of("root", "this"));
    return names;
  }

  public @Nullable Object value(Root root, Variables variables) {
    Object direct = path == null ? null : path.read(root);
    return direct != null ? direct : expression.getValue(contextOf(root, variables));
  }

  public boolean isTrue(Root root, Variables variables) {
    return Boolean.TRUE.equals(expression.getValue(contextOf(root, variables), Boolean.class));
  }

  private EvaluationContext contextOf(Root root, Variables variables) {
    return new CallContext(shared, parameters, root, variables);
  }

  private static void collect(SpelNode node, Set<String> names) {
    if (node instanceof VariableReference) {
      names.add(node.toStringAST().substring(1));
    }
    for (int i = 0; i < node.getChildCount(); i++) {
      collect(node.getChild(i), names);
    }
  }
}
