package io.github.stampede.sample.browser;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.sample.SampleApplication;
import java.io.BufferedReader;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import org.springframework.boot.SpringApplication;
import org.springframework.context.ConfigurableApplicationContext;

/** The app with its real settings, in a JVM of its own that can be suspended. */
final class AppProcess implements AutoCloseable {
  private static final String LISTENING = "Listening on port ";

  private final Process process;
  private final BufferedReader output;
  private final int port;

  AppProcess() throws IOException {
    process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-cp",
                System.getProperty("java.class.path"),
                AppProcess.class.getName())
            .redirectErrorStream(true)
            .start();
    output = process.inputReader(UTF_8);
    port = awaitPort();
  }

  /** Starts the app again for each byte of input, and ends when the test's JVM closes the pipe. */
  public static void main(String[] arguments) throws IOException {
    String port = "0";
    int command = 0;
    while (command != -1) {
      try (ConfigurableApplicationContext app =
          SpringApplication.run(
              SampleApplication.class,
              "--server.port=" + port,
              "--demo.first-result=false",
              // Nobody reads the output between starts, and a full pipe would block the app.
              "--logging.level.root=error",
              "--logging.level.io.github.stampede=off")) {
        port = app.getEnvironment().getRequiredProperty("local.server.port");
        System.out.println(LISTENING + port);
        command = System.in.read();
      }
    }
  }

  private int awaitPort() throws IOException {
    StringBuilder log = new StringBuilder();
    for (String line = output.readLine(); line != null; line = output.readLine()) {
      if (line.startsWith(LISTENING)) {
        return Integer.parseInt(line.substring(LISTENING.length()));
      }
      log.append(line).append('\n');
    }
    throw new IOException("The app did not start:\n" + log);
  }

  URI uri() {
    return URI.create("http://127.0.0.1:" + port + "/");
  }

  void restart() throws IOException {
    process.getOutputStream().write('\n');
    process.getOutputStream().flush();
    awaitPort();
  }

  void suspend() throws IOException {
    signal("STOP");
  }

  void resume() throws IOException {
    signal("CONT");
  }

  private void signal(String name) throws IOException {
    Process kill =
        new ProcessBuilder("/bin/sh", "-c", "kill -s " + name + " " + process.pid()).start();
    assertThat(kill.onExit().join().exitValue()).as("the status of kill").isZero();
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
