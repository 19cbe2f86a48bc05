package io.github.stampede.internal.engine.read;

import io.github.stampede.internal.core.TypedKey;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.LoadCause;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.engine.flight.Outcome;

/** Calls the origin and leaves the cache out, where {@link Request#bypasses} says so. */
final class KeyBypass extends KeyTask {
  KeyBypass(CacheCall call, TypedKey typedKey) {
    super(call, typedKey);
  }

  @Override
  void start() {
    loadUncached(LoadCause.BYPASS);
  }

  @Override
  void resume(Outcome outcome) {
    if (outcome instanceof Outcome.Own own) {
      answer(own.value(), Answer.Source.BYPASS, 0);
    } else if (outcome instanceof Outcome.Failed failed) {
      failed(failed.thrown());
    } else {
      start(); // The call's other keys got no permit, so the origin was not called.
    }
  }
}
