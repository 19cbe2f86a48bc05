package io.github.stampede.sample.demo;

/** One of the two caches under comparison, with the database behind it. */
interface Side {
  /** The TTL on both sides. */
  int TTL_SECONDS = 10;

  /** Returns the first product's name, which is cached under the key. */
  String read(String key);

  void expire(String key);

  /** Returns how many queries this side has ever sent. */
  long queries();
}
