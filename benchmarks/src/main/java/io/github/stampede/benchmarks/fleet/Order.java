package io.github.stampede.benchmarks.fleet;

import io.github.stampede.benchmarks.app.Application;
import java.io.Serializable;

/** Work that is sent to a node's JVM and done there on one of its applications. */
public interface Order<R extends Serializable> extends Serializable {
  R run(Application application) throws Exception;
}
