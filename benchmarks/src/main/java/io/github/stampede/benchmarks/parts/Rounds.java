package io.github.stampede.benchmarks.parts;

import io.github.stampede.benchmarks.report.Spread;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.ToDoubleFunction;

/** What each subject of an experiment gave in each round. */
record Rounds<S, R>(Map<S, List<R>> bySubject) {
  List<R> of(S subject) {
    return Objects.requireNonNull(bySubject.get(subject));
  }

  Spread of(S subject, ToDoubleFunction<R> quantity) {
    return Spread.of(of(subject), quantity);
  }

  Set<S> subjects() {
    return bySubject.keySet();
  }
}
