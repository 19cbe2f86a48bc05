package io.github.stampede.internal.spring.caller;

import io.github.stampede.internal.engine.LoadStack;
import io.github.stampede.internal.spring.transaction.SubscriberTransaction;
import io.github.stampede.internal.spring.transaction.ThreadTransaction;
import io.github.stampede.internal.spring.transaction.TransactionScope;
import io.micrometer.observation.Observation;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ReactiveAdapter;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.core.ResolvableType;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;
import reactor.util.context.ContextView;

/**
 * Methods that return a publisher. One of many values is cached as a list. Each subscription is a
 * call of its own, so a publisher that nobody subscribes to holds nothing.
 */
record ReactiveReturnAdapter(ReactiveAdapter adapter) implements ReturnAdapter.Lazy {
  /** Micrometer's own constant is in a class that needs the optional context-propagation. */
  private static final String OBSERVATION = "micrometer.observation";

  static @Nullable ReturnAdapter of(Class<?> returned) {
    ReactiveAdapter adapter = ReactiveAdapterRegistry.getSharedInstance().getAdapter(returned);
    // A subclass of a reactive type is nothing that an adapter could return.
    return adapter != null && adapter.getReactiveType() == returned
        ? new ReactiveReturnAdapter(adapter)
        : null;
  }

  @Override
  public ResolvableType valueType(ResolvableType returned) {
    ResolvableType element = returned.getGeneric(0);
    return adapter.isMultiValue()
        ? ResolvableType.forClassWithGenerics(
            List.class, element.resolve() == null ? ResolvableType.forClass(Object.class) : element)
        : element;
  }

  @Override
  public Object run(ApplicationBeans application, Work work) {
    Mono<Object> value = deferred(application, work);
    return adapter.fromPublisher(
        adapter.isMultiValue() ? value.flatMapIterable(items -> (Iterable<?>) items) : value);
  }

  /** Lets the items stream, since nothing needs to see them all. */
  @Override
  public Object after(ApplicationBeans application, Work work, @Nullable Object returned) {
    return adapter.fromPublisher(
        deferred(application, work).thenMany(adapter.toPublisher(returned)));
  }

  private Mono<Object> deferred(ApplicationBeans application, Work work) {
    CarriedContext context = application.captureContext();
    return Mono.deferContextual(
        subscriber -> start(callerOf(application, subscriber, context), work));
  }

  private AsyncCaller callerOf(
      ApplicationBeans application, ContextView subscriber, CarriedContext context) {
    TransactionScope reactive = SubscriberTransaction.current(subscriber);
    return new AsyncCaller(
        application,
        new Subscribing(adapter, subscriber),
        subscriber.hasKey(LoadStack.class) ? subscriber.get(LoadStack.class) : LoadStack.current(),
        reactive != null ? reactive : ThreadTransaction.current(),
        context);
  }

  private static Mono<Object> start(AsyncCaller caller, Work work) {
    try {
      return Mono.fromFuture(caller.start(work));
    } catch (Throwable thrown) {
      return Mono.error(thrown);
    }
  }

  /** Subscribes to what the method returned, in the context of the caller's subscriber. */
  private record Subscribing(ReactiveAdapter adapter, ContextView subscriber) implements Unwrapper {
    @Override
    public CompletableFuture<@Nullable Object> valueOf(
        @Nullable Object returned, LoadStack loadStack) {
      Mono<?> value =
          adapter.isMultiValue()
              ? Flux.from(adapter.toPublisher(returned)).collectList()
              : Mono.from(adapter.toPublisher(returned));
      return value
          .cast(Object.class)
          .contextWrite(withLoadsObservation().put(LoadStack.class, loadStack))
          .toFuture();
    }

    @Override
    public void observed(Runnable load) {
      Observation.tryScoped(callersObservation(), load);
    }

    /** Makes the load, where it is observed, the parent of what the method's publisher does. */
    private Context withLoadsObservation() {
      Context context = Context.of(subscriber);
      Observation caller = callersObservation();
      Observation load =
          caller == null ? null : caller.getObservationRegistry().getCurrentObservation();
      return load != null && Objects.equals(caller, load.getContextView().getParentObservation())
          ? context.put(OBSERVATION, load)
          : context;
    }

    private @Nullable Observation callersObservation() {
      return subscriber.getOrDefault(OBSERVATION, null);
    }

    @Override
    public boolean passesOnCancellation() {
      return true;
    }

    @Override
    public Unwrapper detached() {
      return new Subscribing(adapter, SubscriberTransaction.outside(subscriber));
    }
  }
}
