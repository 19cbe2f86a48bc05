package io.github.stampede.internal.audit;

import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Tells whether a decoded value is a copy of another, even if their class has no {@code equals}.
 */
public final class SameValue {
  private SameValue() {}

  /** Values that are too large to compare count as the same. */
  public static boolean mayBe(@Nullable Object one, @Nullable Object other) {
    try {
      return Objects.deepEquals(one, other) || AuditedEntry.areAlike(one, other);
    } catch (ValueGraph.TooLargeException unknown) {
      return true;
    }
  }

  /** Whether every field is known to be the same, whatever {@code equals} says. */
  public static boolean inEveryField(Object one, Object other) {
    try {
      return AuditedEntry.areAlike(one, other);
    } catch (ValueGraph.TooLargeException unknown) {
      return false;
    }
  }
}
