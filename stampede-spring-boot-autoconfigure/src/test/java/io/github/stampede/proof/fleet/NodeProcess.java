package io.github.stampede.proof.fleet;

import io.github.stampede.proof.workload.Layout;
import io.github.stampede.testbed.RedisNode;
import io.github.stampede.testbed.TcpProxy;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** A {@link FleetNode} as the test sees it, with a network of its own. */
final class NodeProcess implements AutoCloseable {

  final int number;
  final TcpProxy network;
  private final Process process;
  private final Path output;

  /** Starts it. A resource in the directory takes the place of the product's. */
  NodeProcess(int number, Layout layout, RedisNode redis, Path directory) throws IOException {
    this.number = number;
    this.network = TcpProxy.start(redis);
    this.output = directory.resolve("node-" + number + ".log");
    this.process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx64m",
                "-XX:+ExitOnOutOfMemoryError",
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "-cp",
                directory + File.pathSeparator + System.getProperty("java.class.path"),
                FleetNode.class.getName(),
                Integer.toString(number),
                directory.toString(),
                layout.name(),
                network.host(),
                Integer.toString(network.port()))
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
  }

  /** The live heap in kilobytes and the number of threads, as it has reported them so far. */
  List<String> vitals() throws IOException {
    return Files.readAllLines(output).stream()
        .filter(line -> line.startsWith(FleetNode.VITALS))
        .map(line -> line.substring(FleetNode.VITALS.length()).replace(" ", " KB/"))
        .toList();
  }

  /** What it logged as an error, which nothing in a run gives it cause to. */
  List<String> errors() throws IOException {
    return Files.readAllLines(output).stream()
        .filter(line -> line.contains(" ERROR ") && !line.contains("i.l."))
        .toList();
  }

  boolean isAlive() {
    return process.isAlive();
  }

  void signal(String name) throws IOException, InterruptedException {
    new ProcessBuilder("/bin/sh", "-c", "kill -s " + name + " " + process.pid()).start().waitFor();
  }

  void askToStop() throws IOException {
    process.getOutputStream().close();
  }

  boolean endsCleanly() throws InterruptedException {
    return process.waitFor(2, TimeUnit.MINUTES) && process.exitValue() == 0;
  }

  /** Kills it. */
  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
    network.close();
  }
}
