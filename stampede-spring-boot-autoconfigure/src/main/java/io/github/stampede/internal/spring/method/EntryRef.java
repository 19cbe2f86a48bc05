package io.github.stampede.internal.spring.method;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.spring.cache.CacheReader;
import io.github.stampede.internal.spring.expression.Root;
import io.github.stampede.internal.spring.expression.Variables;
import io.github.stampede.internal.tenant.CallScope;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** An entry that one call of a method reads, and fills if it must. */
public record EntryRef(
    ReadRule rule, Root root, CacheReader reader, CallScope scope, Object key, TypedKey typedKey) {
  List<Loaded> applyRules(@Nullable Object result) {
    return List.of(rule.applyRules(scope, root, Variables.ofResult(result)));
  }

  /** Whether the names are equal, though the caches may belong to two managers. */
  boolean hasSameKeyAs(EntryRef other) {
    return typedKey.key().equals(other.typedKey.key());
  }

  boolean isSameEntryAs(EntryRef other) {
    return reader.cache().parts().cacheState().equals(other.reader.cache().parts().cacheState())
        && typedKey.equals(other.typedKey);
  }
}
