package io.github.stampede.benchmarks.parts;

import com.sun.management.OperatingSystemMXBean;
import io.github.stampede.benchmarks.report.Page;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.springframework.boot.SpringBootVersion;

/** Says what the figures were measured on. */
final class Machine implements Part {
  @Override
  public void run(Lab lab, Page page) throws IOException {
    OperatingSystemMXBean system =
        (OperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean();
    page.write(
        "machine",
        "Measured on %d cores (%s) with %d GB, under %s, with Java %s, Spring Boot %s and Redis %s."
            .formatted(
                system.getAvailableProcessors(),
                processor(),
                Math.round(system.getTotalMemorySize() / 0x1p30),
                system.getName(),
                System.getProperty("java.version"),
                SpringBootVersion.getVersion(),
                lab.redis().info("server").get("redis_version")));
  }

  private static String processor() throws IOException {
    Path info = Path.of("/proc/cpuinfo");
    List<String> lines = Files.exists(info) ? Files.readAllLines(info) : List.of();
    return lines.stream()
        .filter(line -> line.startsWith("model name"))
        .map(line -> line.substring(line.indexOf(':') + 1).strip())
        .findFirst()
        .orElse(System.getProperty("os.arch"));
  }
}
