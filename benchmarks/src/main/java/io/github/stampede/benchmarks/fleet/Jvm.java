package io.github.stampede.benchmarks.fleet;

import io.github.stampede.benchmarks.app.Setup;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.openjdk.jmh.runner.CompilerHints;

/** A child JVM that hosts applications. */
public final class Jvm implements AutoCloseable {
  private static final Duration LONGEST_ORDER = Duration.ofMinutes(3);

  private final Map<Long, CompletableFuture<Serializable>> awaited = new ConcurrentHashMap<>();
  private final AtomicLong ids = new AtomicLong();
  private final Path log;
  private final Process process;
  private final ObjectOutputStream requests;

  /** Starts a JVM whose output goes to the log. */
  public Jvm(Path log, String classPath, List<String> options) {
    this.log = log;
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-Xms512m", "-Xmx1g", "-Xss512k", "-Djmh.ignoreLock=true"));
    command.addAll(
        List.of("-XX:+DisplayVMOutputToStderr", "-Xlog:disable", "-Xlog:all=warning:stderr"));
    command.addAll(options);
    // What JMH would give a JVM that it forked itself, so that it can keep results alive.
    CompilerHints.addCompilerHints(command);
    command.addAll(List.of("-cp", classPath, NodeMain.class.getName()));
    try {
      Files.createDirectories(Objects.requireNonNull(log.getParent()));
      process = new ProcessBuilder(command).redirectError(log.toFile()).start();
      requests = new ObjectOutputStream(process.getOutputStream());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    Thread listener = new Thread(this::listen, "replies");
    listener.setDaemon(true);
    listener.start();
  }

  /** Starts an application. */
  public CompletableFuture<Node> open(Setup setup) {
    String name = setup.contender() + "-" + ids.incrementAndGet();
    return send(new Message.Open(name, setup)).thenApply(done -> new Node(this, name));
  }

  /** Kills the JVM, with no chance to clean up. */
  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }

  synchronized CompletableFuture<Serializable> send(Message request) {
    long id = ids.incrementAndGet();
    CompletableFuture<Serializable> reply = new CompletableFuture<>();
    awaited.put(id, reply);
    try {
      requests.writeLong(id);
      requests.writeObject(request);
      requests.reset();
      requests.flush();
    } catch (IOException e) {
      reply.completeExceptionally(ended(e));
    }
    return reply.orTimeout(LONGEST_ORDER.toSeconds(), TimeUnit.SECONDS);
  }

  private void listen() {
    try (ObjectInputStream replies = new ObjectInputStream(process.getInputStream())) {
      while (true) {
        CompletableFuture<Serializable> reply =
            Objects.requireNonNull(awaited.remove(replies.readLong()));
        Object message = replies.readObject();
        if (message instanceof Message.Done done) {
          reply.complete(done.result());
        } else {
          reply.completeExceptionally(
              new IllegalStateException("In a node: " + ((Message.Failed) message).stackTrace()));
        }
      }
    } catch (IOException | ClassNotFoundException e) {
      awaited.values().forEach(reply -> reply.completeExceptionally(ended(e)));
    }
  }

  private IllegalStateException ended(Exception cause) {
    return new IllegalStateException("A node's JVM has ended. Its output is in " + log, cause);
  }
}
