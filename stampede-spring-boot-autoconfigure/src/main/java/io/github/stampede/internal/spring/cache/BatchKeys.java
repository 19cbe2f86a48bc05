package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.Loader;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The ids of one call for many, each with its typed key, in the caller's order. */
public final class BatchKeys<K> {
  static final int MOST_IDS = 100_000;

  private final CacheReader reader;
  private final Map<TypedKey, Asked<K>> ids = new LinkedHashMap<>();

  /** An id, and the key by which the user knows its entry. */
  private record Asked<K>(K id, Object key) {}

  /**
   * Names the entries of the ids.
   *
   * @param owner the method or cache to name in an error
   */
  public BatchKeys(
      CacheReader reader,
      Set<K> distinct,
      Function<K, Object> keyOfId,
      BiFunction<K, Object, TypedKey> typedKeys,
      Object owner) {
    this.reader = reader;
    Set<Key> keys = new HashSet<>();
    for (K id : distinct) {
      Object key = keyOfId.apply(id);
      TypedKey typedKey = typedKeys.apply(id, key);
      if (!keys.add(typedKey.key())) {
        throw new IllegalArgumentException(
            "%s was given two ids that are not equal but have the same key, '%s'. Give each id a key of its own."
                .formatted(owner, typedKey.key().text()));
      }
      ids.put(typedKey, new Asked<>(id, key));
    }
  }

  /** The ids without repeats, once they are known to be acceptable. */
  public static <K> Set<K> distinct(@Nullable Iterable<? extends @Nullable K> given, Object owner) {
    if (given == null) {
      throw new IllegalArgumentException(
          owner + " was given null for its ids. Pass an empty collection.");
    }
    Set<K> distinct = new LinkedHashSet<>();
    for (K id : given) {
      if (id == null) {
        throw new IllegalArgumentException(owner + " was given a null id. Leave nulls out.");
      }
      if (distinct.add(id) && distinct.size() > MOST_IDS) {
        throw new IllegalArgumentException(
            owner + " was given more than " + MOST_IDS + " ids. Split them into smaller batches.");
      }
    }
    return distinct;
  }

  /** The ids of some of the typed keys, in their order. */
  public List<K> idsOf(List<TypedKey> typedKeys) {
    return typedKeys.stream().map(typedKey -> asked(typedKey).id()).toList();
  }

  public List<TypedKey> typedKeys() {
    return List.copyOf(ids.keySet());
  }

  /** Gives an answer for each of the {@link #typedKeys}. */
  public CompletableFuture<List<Answer>> ask(Caller caller, Loader loader) {
    return reader.askAll(caller, loader, typedKeys(), typedKey -> asked(typedKey).key());
  }

  private Asked<K> asked(TypedKey typedKey) {
    return Objects.requireNonNull(ids.get(typedKey));
  }

  /** The ids that have a value. A failure of the store is reported once for them all. */
  public Map<K, Object> values(Caller caller, List<Answer> answers) {
    Map<K, Object> values = new LinkedHashMap<>();
    boolean failed = false;
    int next = 0;
    for (Asked<K> asked : ids.values()) {
      K id = asked.id();
      Answer answer = answers.get(next++);
      if (failed) {
        reader.count(answer.source());
      } else {
        failed = reader.reported(caller, answer, id).storeFailure() != null;
      }
      Object value = answer.value();
      if (value != null) {
        values.put(id, value);
      }
    }
    return values;
  }
}
