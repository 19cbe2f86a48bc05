package io.github.stampede.testbed;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;

/**
 * A child process that cannot outlive this JVM.
 *
 * <p>A shutdown hook would miss a killed JVM, and would race the hooks of an application that still
 * needs its server. So a small shell stands guard on a pipe from the JVM. It relays signals, and
 * when the pipe closes it kills the child and removes its directory.
 */
final class GuardedProcess {
  private static final String GUARD =
      """
      trap '' INT HUP TERM PIPE
      while read -r signal; do kill -s "$signal" "$1"; echo "$?"; done
      kill -s KILL "$1"
      rm -rf "$2"
      """;

  private final Process child;
  private final Process guard;
  private final BufferedReader statuses;

  GuardedProcess(List<String> command, Path directory, Path log) throws IOException {
    child =
        new ProcessBuilder(command)
            .directory(directory.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    try {
      guard =
          new ProcessBuilder("/bin/sh", "-c", GUARD, "guard", "" + child.pid(), "" + directory)
              .redirectError(ProcessBuilder.Redirect.DISCARD)
              .start();
    } catch (IOException e) {
      child.destroyForcibly();
      throw e;
    }
    statuses = guard.inputReader(UTF_8);
    // Once the child is gone its process id may be reused, so the guard must not act on it.
    child.onExit().thenRun(this::dismissGuard);
  }

  long pid() {
    return child.pid();
  }

  boolean isAlive() {
    return child.isAlive();
  }

  synchronized void signal(String name) {
    if (!isAlive()) {
      throw new IllegalStateException("The server is not running. Restart it first.");
    }
    try {
      guard.getOutputStream().write((name + "\n").getBytes(UTF_8));
      guard.getOutputStream().flush();
      if (!"0".equals(statuses.readLine())) {
        throw new IOException("kill failed");
      }
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot send SIG" + name + " to process " + pid(), e);
    }
  }

  void kill() {
    child.destroyForcibly().onExit().join();
    dismissGuard();
  }

  /** Goes through the handle, because {@code Process.destroy} also closes the guard's pipe. */
  private void dismissGuard() {
    guard.toHandle().destroyForcibly();
  }
}
