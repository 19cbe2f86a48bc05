package io.github.stampede.internal.spring.expression;

import java.lang.reflect.Method;
import java.util.Arrays;
import java.util.List;
import org.springframework.cache.Cache;
import org.springframework.core.KotlinDetector;

/** One call of a method: the {@code #root} of its expressions, with Spring's properties. */
public final class Root {
  private final Signature signature;
  private final Object target;
  private final Object[] arguments;
  private final Object[] args;
  private final List<Cache> caches;

  public Root(Signature signature, Object target, Object[] arguments, List<Cache> caches) {
    this(signature, target, arguments, signature.flatten(arguments), caches);
  }

  private Root(
      Signature signature, Object target, Object[] arguments, Object[] args, List<Cache> caches) {
    this.arguments = arguments;
    this.signature = signature;
    this.target = target;
    this.args = args;
    this.caches = caches;
  }

  public List<Cache> getCaches() {
    return caches;
  }

  public Method getMethod() {
    return signature.method();
  }

  public String getMethodName() {
    return signature.method().getName();
  }

  public Object[] getArgs() {
    return KotlinDetector.isSuspendingFunction(signature.method())
        ? Arrays.copyOf(args, args.length - 1)
        : args;
  }

  /** For Spring's extension points, which drop a suspending function's continuation themselves. */
  public Object[] argsWithContinuation() {
    return args;
  }

  public Object getTarget() {
    return target;
  }

  public Class<?> getTargetClass() {
    return signature.targetClass();
  }

  /** The call as an expression for many things needs it, with varargs always an array. */
  public Root withWholeVarargs() {
    return new Root(signature, target, arguments, arguments, caches);
  }
}
