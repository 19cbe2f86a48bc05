package io.github.stampede.internal.spring;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.Loader;
import java.util.HashMap;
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

/** The ids of one call for many, each with its subject, in the caller's order. */
final class Batch<K> {
  static final int MOST_IDS = 100_000;

  private final Reader reader;
  private final Map<Subject, K> ids = new LinkedHashMap<>();
  private final Map<Subject, Object> userKeys = new HashMap<>();

  /**
   * Names the entries of the ids.
   *
   * @param owner the method or cache to name in an error
   */
  Batch(
      Reader reader,
      Set<K> distinct,
      Function<K, Object> keyOfId,
      BiFunction<K, Object, Subject> subjects,
      Object owner) {
    this.reader = reader;
    Set<Key> keys = new HashSet<>();
    for (K id : distinct) {
      Object key = keyOfId.apply(id);
      Subject subject = subjects.apply(id, key);
      if (!keys.add(subject.key())) {
        throw new IllegalArgumentException(
            "%s was given two ids that are not equal but have the same key, '%s'. Give each id a key of its own."
                .formatted(owner, subject.key().text()));
      }
      ids.put(subject, id);
      if (reader.cache().parts().ttl() != null) {
        userKeys.put(subject, key);
      }
    }
  }

  /** The ids without repeats, once they are known to be acceptable. */
  static <K> Set<K> distinct(@Nullable Iterable<? extends @Nullable K> given, Object owner) {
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

  /** The ids of some of the subjects, in their order. */
  List<K> idsOf(List<Subject> subjects) {
    return subjects.stream().map(ids::get).toList();
  }

  /** The ids that have a value. A failure of the store is reported once for them all. */
  CompletableFuture<Map<K, Object>> get(Caller caller, Loader loader) {
    return reader
        .askAll(
            caller,
            loader,
            List.copyOf(ids.keySet()),
            subject -> Objects.requireNonNull(userKeys.get(subject)))
        .thenApply(answers -> values(caller, answers));
  }

  private Map<K, Object> values(Caller caller, List<Answer> answers) {
    Map<K, Object> values = new LinkedHashMap<>();
    boolean failed = false;
    int next = 0;
    for (K id : ids.values()) {
      Answer answer = answers.get(next++);
      if (!failed) {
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
