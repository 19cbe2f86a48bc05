package io.github.stampede.internal.spring.expression;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.expression.BeanResolver;
import org.springframework.expression.ConstructorResolver;
import org.springframework.expression.EvaluationContext;
import org.springframework.expression.MethodResolver;
import org.springframework.expression.OperatorOverloader;
import org.springframework.expression.PropertyAccessor;
import org.springframework.expression.TypeComparator;
import org.springframework.expression.TypeConverter;
import org.springframework.expression.TypeLocator;
import org.springframework.expression.TypedValue;

/** The context of one evaluation. Unlike Spring's own, it copies nothing to get started. */
final class CallContext implements EvaluationContext {
  private final EvaluationContext shared;
  private final Map<String, Integer> parameters;
  private final Root root;
  private final Variables variables;
  private @Nullable Map<String, @Nullable Object> assigned;

  CallContext(
      EvaluationContext shared, Map<String, Integer> parameters, Root root, Variables variables) {
    this.shared = shared;
    this.parameters = parameters;
    this.root = root;
    this.variables = variables;
  }

  @Override
  public TypedValue getRootObject() {
    return new TypedValue(root);
  }

  @Override
  public @Nullable Object lookupVariable(String name) {
    if (assigned != null && assigned.containsKey(name)) {
      return assigned.get(name);
    }
    if (variables.result() != null && name.equals(MethodExpression.RESULT)) {
      return variables.result();
    }
    if (variables.id() != null && name.equals(MethodExpression.ID)) {
      return variables.id();
    }
    Integer position = parameters.get(name);
    return position == null ? null : root.argument(position);
  }

  @Override
  public void setVariable(String name, @Nullable Object value) {
    if (assigned == null) {
      assigned = new HashMap<>();
    }
    assigned.put(name, value);
  }

  @Override
  public List<PropertyAccessor> getPropertyAccessors() {
    return shared.getPropertyAccessors();
  }

  @Override
  public List<ConstructorResolver> getConstructorResolvers() {
    return shared.getConstructorResolvers();
  }

  @Override
  public List<MethodResolver> getMethodResolvers() {
    return shared.getMethodResolvers();
  }

  @Override
  public @Nullable BeanResolver getBeanResolver() {
    return shared.getBeanResolver();
  }

  @Override
  public TypeLocator getTypeLocator() {
    return shared.getTypeLocator();
  }

  @Override
  public TypeConverter getTypeConverter() {
    return shared.getTypeConverter();
  }

  @Override
  public TypeComparator getTypeComparator() {
    return shared.getTypeComparator();
  }

  @Override
  public OperatorOverloader getOperatorOverloader() {
    return shared.getOperatorOverloader();
  }
}
