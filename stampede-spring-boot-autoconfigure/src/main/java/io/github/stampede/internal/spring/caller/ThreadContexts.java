package io.github.stampede.internal.spring.caller;

import io.micrometer.context.ContextSnapshotFactory;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.MDC;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.context.i18n.LocaleContext;
import org.springframework.context.i18n.LocaleContextHolder;
import org.springframework.context.i18n.SimpleTimeZoneAwareLocaleContext;
import org.springframework.context.i18n.TimeZoneAwareLocaleContext;
import org.springframework.core.task.TaskDecorator;
import org.springframework.security.core.context.SecurityContext;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.core.context.SecurityContextHolderStrategy;
import org.springframework.util.ClassUtils;

/**
 * The kinds of thread-bound state that follow a load to another thread. A login or locale that the
 * caller lacks is set as absent and restored too, so that what one load sets never reaches the
 * next.
 */
final class ThreadContexts {
  private final List<TaskDecorator> decorators = new ArrayList<>();

  ThreadContexts(BeanFactory beans) {
    beans.getBeanProvider(TaskDecorator.class).orderedStream().forEach(decorators::add);
    beans
        .getBeanProvider(ObservationRegistry.class)
        .ifUnique(registry -> decorators.add(task -> withObservation(registry, task)));
    decorators.add(ThreadContexts::withMdc);
    decorators.add(ThreadContexts::withLocale);
    if (isPresent("org.springframework.security.core.context.SecurityContextHolder")) {
      decorators.add(new Security(beans));
    }
    if (isPresent("io.micrometer.context.ContextSnapshotFactory")) {
      decorators.add(new Registered());
    }
  }

  CarriedContext capture() {
    return new CarriedContext(decorators);
  }

  private static boolean isPresent(String className) {
    return ClassUtils.isPresent(className, ThreadContexts.class.getClassLoader());
  }

  private static Runnable withObservation(ObservationRegistry registry, Runnable task) {
    Observation observation = registry.getCurrentObservation();
    return observation == null ? task : () -> observation.scoped(task);
  }

  private static Runnable withMdc(Runnable task) {
    return with(
        MDC::getCopyOfContextMap,
        values -> MDC.setContextMap(values == null ? Map.of() : values),
        MDC.getCopyOfContextMap(),
        task);
  }

  /** Copies the values, as a web request's own context reads from a request that will be gone. */
  private static Runnable withLocale(Runnable task) {
    LocaleContext live = LocaleContextHolder.getLocaleContext();
    LocaleContext copy =
        live == null
            ? null
            : new SimpleTimeZoneAwareLocaleContext(
                live.getLocale(),
                live instanceof TimeZoneAwareLocaleContext zoned ? zoned.getTimeZone() : null);
    return with(
        LocaleContextHolder::getLocaleContext, LocaleContextHolder::setLocaleContext, copy, task);
  }

  private static <T> Runnable with(
      Supplier<@Nullable T> getter,
      Consumer<@Nullable T> setter,
      @Nullable T value,
      Runnable task) {
    return () -> {
      T before = getter.get();
      setter.accept(value);
      try {
        task.run();
      } finally {
        setter.accept(before);
      }
    };
  }

  /** The caller's authentication, in a context of its own that a logout does not empty. */
  private static final class Security implements TaskDecorator {
    private final SecurityContextHolderStrategy holder;

    Security(BeanFactory beans) {
      holder =
          beans
              .getBeanProvider(SecurityContextHolderStrategy.class)
              .getIfUnique(SecurityContextHolder::getContextHolderStrategy);
    }

    @Override
    public Runnable decorate(Runnable task) {
      SecurityContext copy = holder.createEmptyContext();
      copy.setAuthentication(holder.getContext().getAuthentication());
      return with(holder::getContext, holder::setContext, copy, task);
    }
  }

  /** Whatever is registered with Micrometer's context propagation. */
  private static final class Registered implements TaskDecorator {
    private final ContextSnapshotFactory snapshots = ContextSnapshotFactory.builder().build();

    @Override
    public Runnable decorate(Runnable task) {
      return snapshots.captureAll().wrap(task);
    }
  }
}
