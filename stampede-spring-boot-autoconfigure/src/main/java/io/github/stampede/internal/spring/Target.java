package io.github.stampede.internal.spring;

import io.github.stampede.internal.core.Subject;
import io.github.stampede.internal.engine.Answer;
import io.github.stampede.internal.engine.Loaded;
import io.github.stampede.internal.engine.Request;
import io.github.stampede.internal.spring.caller.Caller;
import io.github.stampede.internal.spring.caller.Loader;
import io.github.stampede.internal.spring.expression.Root;
import io.github.stampede.internal.spring.expression.Variables;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** An entry that one call of a method reads, and fills if it must. */
record Target(ReadRule rule, Root root, Reader reader, Object key, Subject subject) {
  CompletableFuture<Answer> ask(Caller caller, Request.Kind kind, Loader loader) {
    return reader.ask(caller, kind, loader, subject, key);
  }

  List<Loaded> judge(@Nullable Object result) {
    return List.of(rule.judge(root, Variables.ofResult(result)));
  }

  /** Whether a load on another thread would see this call's tenant. */
  boolean reachesWorkers() {
    return reader.cache().parts().support().reachesWorkers(subject.key().cache());
  }

  /** Whether the names are equal, though the caches may belong to two managers. */
  boolean hasSameKeyAs(Target other) {
    return subject.key().equals(other.subject.key());
  }

  boolean isSameEntryAs(Target other) {
    return reader.cache().equals(other.reader.cache()) && subject.equals(other.subject);
  }
}
