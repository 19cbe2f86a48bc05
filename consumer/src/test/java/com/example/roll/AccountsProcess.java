package com.example.roll;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.github.stampede.testbed.RedisNode;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** An {@link AccountsApplication} in a JVM of its own. Only the class path tells builds apart. */
record AccountsProcess(Build build, Process process, Path log) implements AutoCloseable {
  enum Build {
    PLAIN,
    WITH_STARTER
  }

  static AccountsProcess start(Build build, RedisNode redis) throws IOException {
    String classPath =
        Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
            .filter(entry -> build == Build.WITH_STARTER || !entry.contains("stampede-spring-boot"))
            .collect(Collectors.joining(File.pathSeparator));
    Path log = Files.createTempFile(Path.of("target"), build.name(), ".log");
    ProcessBuilder command =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:TieredStopAtLevel=1",
            "-XX:+UseSerialGC",
            "-Xmx256m",
            "-cp",
            classPath,
            AccountsApplication.class.getName(),
            "--spring.data.redis.host=" + redis.host(),
            "--spring.data.redis.port=" + redis.port());
    return new AccountsProcess(build, command.redirectError(log.toFile()).start(), log);
  }

  String ask(String... words) throws IOException {
    String command = String.join(" ", words);
    process.outputWriter(UTF_8).append(command).append('\n').flush();
    String answer = process.inputReader(UTF_8).readLine();
    assertThat(answer).as("the answer to '%s'; see %s", command, log.toAbsolutePath()).isNotNull();
    return answer;
  }

  /** Stops it as a deploy does. It must have logged no warning, error or uncaught exception. */
  void drain() throws IOException, InterruptedException {
    process.outputWriter(UTF_8).close();
    int status = process.waitFor();
    assertThat(Files.readString(log)).as("%s", log).doesNotContain("WARN", "ERROR", "Exception");
    assertThat(status).isZero();
  }

  @Override
  public void close() {
    process.destroyForcibly();
  }
}
