package io.github.stampede.internal.codec.type;

import static org.springframework.util.ReflectionUtils.getField;

import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Checks a finished object against a declared type, including the type arguments. */
public final class TypeCheck {
  private final Map<DeclaredType, Set<Object>> checked = new HashMap<>();

  public void require(@Nullable Object value, DeclaredType declared) {
    if (value == null || (declared.arguments().isEmpty() && declared.raw().isInstance(value))) {
      return;
    }
    if (!checked
        .computeIfAbsent(declared, key -> Collections.newSetFromMap(new IdentityHashMap<>()))
        .add(value)) {
      return;
    }
    DeclaredType self = declared.narrow(value.getClass());
    if (self == null) {
      throw EncodingException.wrongType(value.getClass(), declared);
    }
    if (HibernateValues.isUnfetched(value)) {
      return;
    }
    if (value instanceof Object[] array) {
      requireEach(Arrays.asList(array), self.argument(0));
    } else if (value instanceof Collection<?> items) {
      requireEach(items, self.as(Collection.class).argument(0));
    } else if (value instanceof Map<?, ?> map) {
      requireEach(map.keySet(), self.as(Map.class).argument(0));
      requireEach(map.values(), self.as(Map.class).argument(1));
    } else if (value instanceof Map.Entry<?, ?> entry) {
      require(entry.getKey(), self.as(Map.Entry.class).argument(0));
      require(entry.getValue(), self.as(Map.Entry.class).argument(1));
    } else if (value instanceof Optional<?> optional) {
      require(optional.orElse(null), self.argument(0));
    } else if (value instanceof AtomicReference<?> reference) {
      require(reference.get(), self.as(AtomicReference.class).argument(0));
    } else {
      for (Field field :
          Objects.requireNonNullElse(Fields.of(value.getClass()), List.<Field>of())) {
        if (!(field.getGenericType() instanceof Class<?>)) {
          require(getField(field, value), self.typeOf(field));
        }
      }
    }
  }

  private void requireEach(Collection<?> items, DeclaredType declared) {
    if (!declared.equals(DeclaredType.ANY)) {
      items.forEach(item -> require(item, declared));
    }
  }
}
