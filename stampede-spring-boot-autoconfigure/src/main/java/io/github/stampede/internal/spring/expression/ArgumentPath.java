package io.github.stampede.internal.spring.expression;

import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/** An expression such as {@code #id} or {@code #order.customer.id}, read without SpEL. */
final class ArgumentPath {
  private static final Pattern PATH = Pattern.compile("#\\w+(\\.\\w+)*");
  private static final Set<String> RESERVED = Set.of("root", "this", MethodExpression.RESULT);

  private final int position;
  private final List<Method> getters;

  private ArgumentPath(int position, List<Method> getters) {
    this.position = position;
    this.getters = getters;
  }

  /** The path that a text spells, or null if it needs SpEL. */
  static @Nullable ArgumentPath of(String text, Signature signature) {
    if (!PATH.matcher(text).matches() || signature.method().isVarArgs()) {
      return null;
    }
    List<String> names = List.of(text.substring(1).split("\\.", -1));
    Integer position = signature.parameters().get(names.get(0));
    if (position == null || RESERVED.contains(names.get(0))) {
      return null;
    }
    List<Method> getters = new ArrayList<>();
    Class<?> type = signature.specific().getParameterTypes()[position];
    for (String property : names.subList(1, names.size())) {
      Method getter = getter(type, property);
      if (getter == null) {
        return null;
      }
      getters.add(getter);
      type = getter.getReturnType();
    }
    return new ArgumentPath(position, getters);
  }

  /** The value, or null where SpEL should have its say: for a null and for any failure. */
  @Nullable Object read(Root root) {
    Object value = root.getArgs()[position];
    try {
      for (int i = 0; i < getters.size() && value != null; i++) {
        value = getters.get(i).invoke(value);
      }
      return value;
    } catch (ReflectiveOperationException failure) {
      return null;
    }
  }

  private static @Nullable Method getter(Class<?> type, String property) {
    Method getter =
        ClassUtils.getMethodIfAvailable(
            type, "get" + StringUtils.capitalize(property), new Class<?>[0]);
    if (getter == null && type.isRecord()) {
      getter = ClassUtils.getMethodIfAvailable(type, property, new Class<?>[0]);
    }
    // On a Class, SpEL looks for that class's static members first.
    return getter != null && type != Class.class && getter.trySetAccessible() ? getter : null;
  }
}
