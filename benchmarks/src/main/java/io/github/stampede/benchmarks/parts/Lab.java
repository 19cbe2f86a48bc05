package io.github.stampede.benchmarks.parts;

import io.github.stampede.benchmarks.app.Contender;
import io.github.stampede.benchmarks.app.Setup;
import io.github.stampede.benchmarks.fleet.Fleet;
import io.github.stampede.benchmarks.fleet.Jvm;
import io.github.stampede.testbed.RedisProcess;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Starts what the parts need, and ends it. */
public final class Lab implements AutoCloseable {
  static final int NODES = 4;

  private static final Path BOOT_4_LIBRARIES =
      Path.of("benchmarks", "target", "boot4-classpath.txt");

  private final Effort effort;
  private final Path scratch;
  private final String classPath;
  private final List<Jvm> shared = new ArrayList<>();
  private final Deque<AutoCloseable> owned = new ArrayDeque<>();
  private int logs;

  public Lab(Effort effort, Path scratch) {
    this(effort, scratch, System.getProperty("java.class.path"));
  }

  /** A lab whose nodes run the build on that class path. */
  public Lab(Effort effort, Path scratch, String classPath) {
    this.classPath = classPath;
    this.effort = effort;
    this.scratch = scratch;
  }

  int rounds(int full) {
    return effort.rounds(full);
  }

  boolean isTrial() {
    return effort == Effort.TRIAL;
  }

  /** Has something closed when the part ends, before what was there earlier. */
  <T extends AutoCloseable> T own(T resource) {
    owned.push(resource);
    return resource;
  }

  RedisProcess redis() {
    return own(RedisProcess.start());
  }

  /** A new JVM for one contender, so that no other shapes its compiled code. */
  Jvm jvm(Contender contender) {
    return own(
        new Jvm(
            scratch.resolve(contender.name() + "-" + ++logs + ".log"),
            contender == Contender.SPRING_4 ? onBoot4() : classPath,
            List.of()));
  }

  /** This project's benchmarks and test bed, with Boot 4's libraries in place of all others. */
  private String onBoot4() {
    try {
      return Stream.concat(
              Stream.of(classPath.split(File.pathSeparator))
                  .filter(entry -> entry.endsWith("classes") || entry.contains("redis-testbed")),
              Stream.of(Files.readString(BOOT_4_LIBRARIES).strip()))
          .collect(Collectors.joining(File.pathSeparator));
    } catch (IOException e) {
      throw new UncheckedIOException("Use benchmarks/run, which writes " + BOOT_4_LIBRARIES, e);
    }
  }

  /**
   * The JVMs of the nodes, which serve all parts. They use only the quick compiler: four optimising
   * ones would be at work for minutes, and their queue for the cores would be what is measured.
   */
  List<Jvm> jvms() {
    while (shared.size() < NODES) {
      shared.add(
          new Jvm(
              scratch.resolve("node-" + shared.size() + ".log"),
              classPath,
              List.of("-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC")));
    }
    return shared;
  }

  /** Four nodes, each in a JVM of its own, and ready for work. */
  Fleet fleet(Setup setup) {
    return own(Fleet.open(jvms(), setup)).warmed(100);
  }

  /** Measures each subject in every round, starting with another one each time. */
  <S, R> Map<S, List<R>> interleave(
      int fullRounds, Collection<S> subjects, Function<S, R> measure) {
    Map<S, List<R>> results = new LinkedHashMap<>();
    subjects.forEach(subject -> results.put(subject, new ArrayList<>()));
    List<Map.Entry<S, List<R>>> order = new ArrayList<>(results.entrySet());
    for (int round = 0; round < rounds(fullRounds); round++) {
      order.forEach(subject -> subject.getValue().add(measure.apply(subject.getKey())));
      Collections.rotate(order, 1);
    }
    return results;
  }

  /** Ends all that a part started. */
  public void tidy() throws Exception {
    while (!owned.isEmpty()) {
      owned.pop().close();
    }
  }

  @Override
  public void close() throws Exception {
    try {
      tidy();
    } finally {
      shared.forEach(Jvm::close);
    }
  }
}
