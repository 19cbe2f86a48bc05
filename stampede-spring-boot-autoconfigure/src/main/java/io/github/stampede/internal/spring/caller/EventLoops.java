package io.github.stampede.internal.spring.caller;

import org.springframework.util.ClassUtils;
import reactor.core.scheduler.Schedulers;

/** Recognises the threads that must not wait. */
public final class EventLoops {
  static final boolean REACTOR_PRESENT =
      ClassUtils.isPresent("reactor.core.publisher.Mono", EventLoops.class.getClassLoader());

  private EventLoops() {}

  /** Whether this is one of Reactor's non-blocking threads, or one of Lettuce's. */
  public static boolean isCurrentThread() {
    return (REACTOR_PRESENT && Schedulers.isInNonBlockingThread())
        || Thread.currentThread().getName().startsWith("lettuce-");
  }
}
