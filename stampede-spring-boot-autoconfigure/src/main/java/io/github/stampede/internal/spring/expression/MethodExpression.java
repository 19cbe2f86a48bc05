package io.github.stampede.internal.spring.expression;

import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.context.expression.MethodBasedEvaluationContext;
import org.springframework.expression.EvaluationContext;
import org.springframework.expression.ParseException;
import org.springframework.expression.spel.SpelNode;
import org.springframework.expression.spel.ast.VariableReference;
import org.springframework.expression.spel.standard.SpelExpression;
import org.springframework.expression.spel.standard.SpelExpressionParser;
import org.springframework.expression.spel.support.StandardEvaluationContext;

/** A SpEL expression about one method, parsed once. */
public final class MethodExpression {
  public static final String RESULT = "result";
  public static final String ID = "id";

  /**
   * Compiles only if {@code spring.expression.compiler.mode} says so: MIXED may run a getter twice.
   */
  private static final SpelExpressionParser PARSER = new SpelExpressionParser();

  private final SpelExpression expression;
  private final Signature signature;
  private final StandardEvaluationContext shared;
  private final Set<String> variables = new LinkedHashSet<>();

  /** The position of the parameter that is the whole expression, as in {@code #id}. */
  private final @Nullable Integer parameter;

  /**
   * Parses an expression.
   *
   * @param shared supplies everything but the root and the variables
   * @throws ParseException if the text is no expression
   */
  public MethodExpression(String text, Signature signature, StandardEvaluationContext shared) {
    this.expression = PARSER.parseRaw(text);
    this.signature = signature;
    this.shared = shared;
    collectVariables(expression.getAST());
    variables.removeAll(Set.of("root", "this"));
    this.parameter =
        expression.getAST() instanceof VariableReference
                && variables.size() == 1
                && !usesResult()
                && !signature.method().isVarArgs()
            ? signature.parameters().get(variables.iterator().next())
            : null;
  }

  /** The names of the variables that it reads, besides the root. */
  public Set<String> variables() {
    return new LinkedHashSet<>(variables);
  }

  public boolean usesResult() {
    return variables.contains(RESULT);
  }

  public @Nullable Object value(Root root, Variables extra) {
    // Through SpEL, a local hit with key = "#id" takes twice as long and allocates thrice as much.
    return parameter != null
        ? root.getArgs()[parameter]
        : expression.getValue(contextOf(root, extra));
  }

  public boolean isTrue(Root root, Variables extra) {
    return Boolean.TRUE.equals(expression.getValue(contextOf(root, extra), Boolean.class));
  }

  private EvaluationContext contextOf(Root root, Variables extra) {
    MethodBasedEvaluationContext context =
        new MethodBasedEvaluationContext(
            root, signature.specific(), root.argsWithContinuation(), Signature.NAMES);
    shared.applyDelegatesTo(context);
    context.setVariable(RESULT, extra.result());
    context.setVariable(ID, extra.id());
    return context;
  }

  private void collectVariables(SpelNode node) {
    if (node instanceof VariableReference) {
      variables.add(node.toStringAST().substring(1));
    }
    for (int i = 0; i < node.getChildCount(); i++) {
      collectVariables(node.getChild(i));
    }
  }
}
