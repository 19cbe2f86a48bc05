package io.github.stampede.internal.tenant;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.core.task.TaskDecorator;

/** The application's own record of a thread's tenant. */
final class Tenant {
  private static final ThreadLocal<@Nullable String> CURRENT = new InheritableThreadLocal<>();

  private Tenant() {}

  static @Nullable String current() {
    return CURRENT.get();
  }

  static <T> T as(@Nullable String tenant, Supplier<T> call) {
    String before = CURRENT.get();
    CURRENT.set(tenant);
    try {
      return call.get();
    } finally {
      CURRENT.set(before);
    }
  }

  static void run(@Nullable String tenant, Runnable call) {
    as(
        tenant,
        () -> {
          call.run();
          return true;
        });
  }

  /** Carries the tenant to other threads. */
  static TaskDecorator decorator() {
    return task -> {
      String tenant = current();
      return () -> run(tenant, task);
    };
  }
}
