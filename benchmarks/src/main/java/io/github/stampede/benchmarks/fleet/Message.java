package io.github.stampede.benchmarks.fleet;

import io.github.stampede.benchmarks.app.Setup;
import java.io.Serializable;

/** What passes through the pipes between the benchmark and a JVM that it started. */
sealed interface Message extends Serializable {
  record Open(String application, Setup setup) implements Message {}

  record Run(String application, Order<?> order) implements Message {}

  record Close(String application) implements Message {}

  record Done(Serializable result) implements Message {}

  record Failed(String stackTrace) implements Message {}
}
