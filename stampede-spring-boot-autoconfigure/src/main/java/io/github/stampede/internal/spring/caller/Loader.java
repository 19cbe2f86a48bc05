package io.github.stampede.internal.spring.caller;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Loaded;
import java.util.List;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** An origin that is told on whose behalf it loads. */
@FunctionalInterface
public interface Loader {
  /**
   * Gives one result for each typed key, in order.
   *
   * @param caller whoever asked, now inside this load
   */
  CompletionStage<List<Loaded>> load(Caller caller, List<TypedKey> typedKeys) throws Throwable;

  /** What may load after the caller has gone, or null if only the caller may. */
  default @Nullable Loader inBackground() {
    return null;
  }

  /** This loader, with another that may be used after the caller has gone. */
  default Loader orInBackground(Loader background) {
    Loader own = this;
    return new Loader() {
      @Override
      public CompletionStage<List<Loaded>> load(Caller caller, List<TypedKey> typedKeys)
          throws Throwable {
        return own.load(caller, typedKeys);
      }

      @Override
      public Loader inBackground() {
        return background;
      }
    };
  }
}
