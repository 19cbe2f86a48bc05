package io.github.stampede.testbed;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Finds the server executable: the one asked for, else the PATH's, else the embedded one. */
final class ServerBinary {
  static final String VARIABLE = "STAMPEDE_REDIS_SERVER";

  private static final String EMBEDDED = "/redis-server-7.0.15-";
  private static final Pattern MAJOR_VERSION = Pattern.compile(" v=(\\d+)\\.");
  private static @Nullable Path found;

  private ServerBinary() {}

  static synchronized Path path() {
    if (found == null) {
      found = forced().or(ServerBinary::onPath).orElseGet(ServerBinary::embedded);
    }
    return found;
  }

  static Optional<Path> forced() {
    String value = System.getenv(VARIABLE);
    if (value == null || value.isBlank()) {
      return Optional.empty();
    }
    Path binary = Path.of(value).toAbsolutePath();
    if (!isProgram(binary)) {
      throw new IllegalStateException(
          VARIABLE
              + " names "
              + binary
              + ", which is not an executable file. Correct or unset it.");
    }
    return Optional.of(binary);
  }

  private static Optional<Path> onPath() {
    return Arrays.stream(System.getenv().getOrDefault("PATH", "").split(File.pathSeparator, -1))
        .map(directory -> Path.of(directory, "redis-server").toAbsolutePath())
        .filter(binary -> isProgram(binary) && isRecent(binary))
        .findFirst();
  }

  private static boolean isProgram(Path file) {
    return Files.isRegularFile(file) && Files.isExecutable(file);
  }

  /** Clusters and sentinels are set up with commands that came with Redis 7. */
  private static boolean isRecent(Path binary) {
    try (InputStream output =
        new ProcessBuilder(binary.toString(), "--version").start().getInputStream()) {
      Matcher version = MAJOR_VERSION.matcher(new String(output.readAllBytes(), UTF_8));
      return version.find() && Integer.parseInt(version.group(1)) >= 7;
    } catch (IOException cannotRun) {
      return false;
    }
  }

  static Path embedded() {
    String platform = platform();
    try (InputStream packed = ServerBinary.class.getResourceAsStream(EMBEDDED + platform)) {
      if (packed == null) {
        throw new IllegalStateException(
            "There is no embedded Redis for %s. Use Linux, macOS or WSL, or set %s to a redis-server."
                .formatted(platform, VARIABLE));
      }
      Path directory = Files.createTempDirectory("stampede-redis-binary");
      Path binary = directory.resolve("redis-server");
      directory.toFile().deleteOnExit();
      binary.toFile().deleteOnExit();
      Files.copy(packed, binary);
      Files.setPosixFilePermissions(binary, PosixFilePermissions.fromString("r-x------"));
      return binary;
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot unpack the embedded Redis into java.io.tmpdir", e);
    }
  }

  private static String platform() {
    String system = System.getProperty("os.name").toLowerCase(Locale.ROOT);
    String processor = System.getProperty("os.arch");
    return (system.startsWith("mac") ? "darwin" : system)
        + "-"
        + switch (processor) {
          case "x86_64" -> "amd64";
          case "aarch64" -> "arm64";
          case "x86", "i386" -> "386";
          default -> processor;
        };
  }
}
