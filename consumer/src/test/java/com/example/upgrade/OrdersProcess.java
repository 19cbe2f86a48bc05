package com.example.upgrade;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.testbed.RedisNode;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** An {@link OrdersApplication} in a JVM of its own, on a given version of the starter. */
record OrdersProcess(String name, Process process, Path log) implements AutoCloseable {
  static OrdersProcess start(String name, Path jar, RedisNode redis) throws IOException {
    String classPath =
        Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
            .map(entry -> entry.contains("stampede-spring-boot-autoconfigure") ? "" + jar : entry)
            .collect(Collectors.joining(File.pathSeparator));
    Path log = Files.createTempFile(Path.of("target"), name, ".log");
    ProcessBuilder command =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            "-cp",
            classPath,
            OrdersApplication.class.getName(),
            "--node=" + name,
            "--spring.data.redis.host=" + redis.host(),
            "--spring.data.redis.port=" + redis.port(),
            // Nothing expires during a test, so only the other node can end a local copy.
            "--stampede.defaults.ttl=1h",
            "--stampede.defaults.lease=1h",
            "--stampede.defaults.load-timeout=2h",
            "--stampede.defaults.local.ttl=1h",
            "--stampede.defaults.local.enabled=true");
    return new OrdersProcess(name, command.redirectError(log.toFile()).start(), log);
  }

  String ask(String command) throws IOException {
    process.outputWriter(UTF_8).append(command).append('\n').flush();
    String answer = process.inputReader(UTF_8).readLine();
    assertThat(answer).as("the answer to '%s'; see %s", command, log.toAbsolutePath()).isNotNull();
    return answer;
  }

  int loads() throws IOException {
    return Integer.parseInt(ask("loads"));
  }

  @Override
  public void close() {
    process.destroyForcibly();
  }
}
