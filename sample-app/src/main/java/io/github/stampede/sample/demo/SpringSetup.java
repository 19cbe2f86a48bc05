package io.github.stampede.sample.demo;

/** How the side without Stampede is configured. */
enum SpringSetup {
  /** Plain {@code @Cacheable} on the writer that Spring Boot sets up. */
  DEFAULT,
  /** The most that Spring offers against a herd: {@code sync = true} on the locking writer. */
  LOCKING
}
