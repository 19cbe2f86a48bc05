package io.github.stampede.internal.inplace;

import java.lang.reflect.Modifier;
import org.springframework.util.ReflectionUtils;

/** Gives a generated subclass the state of the object that it stands for. */
public final class PrivateFields {
  private PrivateFields() {}

  /**
   * Final methods and reflection read the subclass's own fields, which no constructor has set.
   * Spring's {@code shallowCopyFieldState} would leave out the final ones.
   */
  public static void copy(Object original, Object subclass) {
    ReflectionUtils.doWithFields(
        original.getClass(),
        field -> {
          field.setAccessible(true);
          field.set(subclass, field.get(original));
        },
        field -> !Modifier.isStatic(field.getModifiers()));
  }
}
