package io.github.stampede.internal.codec.graph;

import io.github.stampede.internal.codec.type.EncodingException;
import io.github.stampede.internal.codec.type.HibernateValues;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Compares a value with the copy that was read back from its bytes, before those are stored. Fields
 * are copied exactly, so it looks for what user code can spoil: classes, sizes and lookups.
 */
record RoundTripCheck(List<Object> originals) {

  void compare(@Nullable Object[] copies, GraphReader in) {
    for (int id = 0; id < originals.size(); id++) {
      Object original = originals.get(id);
      Object copy = Objects.requireNonNull(copies[id]);
      if (HibernateValues.isUnfetched(original)) {
        continue;
      }
      Class<?> type = original.getClass();
      if (copy.getClass() != type && copy.getClass().getName().equals(type.getName())) {
        throw EncodingException.of(
            type, "would come back from another class loader. Declare it as the return type.");
      }
      boolean same =
          sameSize(original, copy)
              && !(type.isRecord()
                  && TypeAdapters.of(type) instanceof RecordAdapter adapter
                  && !adapter.sameCollections(original, copy));
      if (in.sawCycle() && !(same && findsItsKeys(copy))) {
        throw EncodingException.unsupportedCycle();
      }
      if (!same) {
        throw EncodingException.of(
            type,
            "would come back with other contents. Do not change a value, or its keys, while it is cached.");
      }
    }
  }

  static boolean sameSize(@Nullable Object original, @Nullable Object copy) {
    return HibernateValues.isUnfetched(original)
        || size(original == null ? null : HibernateValues.unwrap(original)) == size(copy);
  }

  private static int size(@Nullable Object value) {
    if (value instanceof Map<?, ?> map) {
      return map.size();
    }
    return value instanceof Collection<?> items ? items.size() : -1;
  }

  private static boolean findsItsKeys(Object copy) {
    Object keys = copy instanceof Map<?, ?> map ? map.keySet() : copy;
    return !(keys instanceof Set<?> set) || set.stream().allMatch(set::contains);
  }
}
