package io.github.stampede.internal.spring.expression;

import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.springframework.aop.support.AopUtils;
import org.springframework.core.BridgeMethodResolver;
import org.springframework.core.DefaultParameterNameDiscoverer;
import org.springframework.util.ClassUtils;
import org.springframework.util.ObjectUtils;

/**
 * A method as its expressions see it.
 *
 * @param method the one that was called, which may be an interface's
 * @param specific the one that runs
 */
public record Signature(Method method, Method specific, Class<?> targetClass) {
  static final DefaultParameterNameDiscoverer NAMES = new DefaultParameterNameDiscoverer();

  public static Signature of(Method method, Class<?> targetClass) {
    Method called = BridgeMethodResolver.findBridgedMethod(method);
    return new Signature(
        called,
        Proxy.isProxyClass(targetClass)
            ? called
            : AopUtils.getMostSpecificMethod(method, targetClass),
        targetClass);
  }

  /** The position of each parameter, under every name that it has in an expression. */
  public Map<String, Integer> parameters() {
    Map<String, Integer> positions = new HashMap<>();
    String[] names = NAMES.getParameterNames(specific);
    for (int i = 0; i < specific.getParameterCount(); i++) {
      positions.put("a" + i, i);
      positions.put("p" + i, i);
      if (names != null && i < names.length) {
        positions.put(names[i], i);
      }
    }
    return positions;
  }

  /** The arguments as Spring gives them to key generators: with varargs laid out flat. */
  Object[] flatten(Object[] arguments) {
    if (!method.isVarArgs()) {
      return arguments;
    }
    int fixed = arguments.length - 1;
    Object[] rest = ObjectUtils.toObjectArray(arguments[fixed]);
    Object[] flat = Arrays.copyOf(arguments, fixed + rest.length);
    System.arraycopy(rest, 0, flat, fixed, rest.length);
    return flat;
  }

  @Override
  public String toString() {
    return ClassUtils.getQualifiedMethodName(specific);
  }
}
