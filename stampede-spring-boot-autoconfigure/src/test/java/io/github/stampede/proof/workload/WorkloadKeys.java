package io.github.stampede.proof.workload;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TenantScope;
import java.util.List;

/** The few keys and tags that everybody fights over. Every fourth key is in a second cache. */
public final class WorkloadKeys {

  public static final List<String> CACHES = List.of("a", "b");

  private WorkloadKeys() {}

  public static Key key(int number) {
    return new Key(CACHES.get(number % 4 == 3 ? 1 : 0), Integer.toString(number));
  }

  /** The key as a history names it. */
  public static String name(Key key) {
    return cacheOf(key) + "/" + key.text();
  }

  /** The name of the key's cache, in either layout. */
  public static String cacheOf(Key key) {
    return TenantScope.nameOf(key.cache());
  }

  static int number(Key key) {
    return Integer.parseInt(key.text());
  }

  static List<String> learntTags(long load) {
    return load % 3 == 0 ? List.of("r0") : load % 3 == 1 ? List.of("r1") : List.of("r0", "r1");
  }

  static List<String> tags(int number) {
    return number % 2 == 0 ? List.of("t0") : List.of("t0", "t1");
  }
}
