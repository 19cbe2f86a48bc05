package io.github.stampede.internal.spring.expression;

import org.jspecify.annotations.Nullable;

/**
 * What an expression may use besides the arguments.
 *
 * @param id one id of a batch
 */
public record Variables(@Nullable Object id, @Nullable Object result) {
  public static final Variables NONE = new Variables(null, null);

  public static Variables ofResult(@Nullable Object result) {
    return new Variables(null, result);
  }
}
