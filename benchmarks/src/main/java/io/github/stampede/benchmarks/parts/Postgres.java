package io.github.stampede.benchmarks.parts;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.util.FileSystemUtils;

/** A private PostgreSQL server on loopback, from the programs that are installed. */
final class Postgres implements AutoCloseable {
  private static final String USER = "benchmark";

  private final Path programs = programs();
  private final Path home = Files.createTempDirectory("stampede-postgres");
  private final String data = home.resolve("data").toString();
  private final Thread stopAtExit = new Thread(this::stop);
  private final String url;

  /** Starts a server with a table of products whose ids start at zero. */
  Postgres(int products) throws IOException, SQLException {
    if (isRoot()) {
      Files.setOwner(
          home,
          home.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName("nobody"));
    }
    int port;
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = free.getLocalPort();
    }
    String password = java.util.UUID.randomUUID().toString();
    Path passwordFile = Files.writeString(home.resolve("password"), password);
    execute(
        "initdb",
        "-D",
        data,
        "-U",
        USER,
        "--auth=scram-sha-256",
        "--pwfile=" + passwordFile,
        "--no-sync");
    Runtime.getRuntime().addShutdownHook(stopAtExit);
    execute(
        "pg_ctl",
        "-D",
        data,
        "-l",
        home.resolve("log").toString(),
        "-w",
        "start",
        "-o",
        "-h 127.0.0.1 -k '' -F -p " + port);
    url =
        "jdbc:postgresql://127.0.0.1:" + port + "/postgres?user=" + USER + "&password=" + password;
    try (Connection connection = DriverManager.getConnection(url);
        Statement statement = connection.createStatement()) {
      statement.execute("create table product (id bigint primary key)");
      statement.execute("insert into product select generate_series(0, " + products + ")");
    }
  }

  String url() {
    return url;
  }

  @Override
  public void close() {
    Runtime.getRuntime().removeShutdownHook(stopAtExit);
    stop();
  }

  private void stop() {
    try {
      execute("pg_ctl", "-D", data, "-m", "immediate", "-w", "stop");
      FileSystemUtils.deleteRecursively(home);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void execute(String program, String... arguments) throws IOException {
    // PostgreSQL refuses to run as root.
    List<String> command =
        new ArrayList<>(isRoot() ? List.of("runuser", "-u", "nobody", "--") : List.of());
    command.add(programs.resolve(program).toString());
    command.addAll(List.of(arguments));
    Path output = home.resolve("output");
    Process process =
        new ProcessBuilder(command)
            .directory(home.toFile())
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
    if (process.onExit().join().exitValue() != 0) {
      throw new IOException(program + " failed:\n" + Files.readString(output));
    }
  }

  private static boolean isRoot() {
    return "root".equals(System.getProperty("user.name"));
  }

  /** Debian keeps the server's programs off the PATH. */
  private static Path programs() throws IOException {
    List<Path> places = new ArrayList<>();
    Stream.of(System.getenv().getOrDefault("PATH", "").split(":", -1))
        .map(Path::of)
        .forEach(places::add);
    Path debian = Path.of("/usr/lib/postgresql");
    if (Files.isDirectory(debian)) {
      try (Stream<Path> versions = Files.list(debian)) {
        versions
            .sorted(Comparator.reverseOrder())
            .forEach(version -> places.add(version.resolve("bin")));
      }
    }
    return places.stream()
        .filter(place -> Files.isExecutable(place.resolve("initdb")))
        .findFirst()
        .orElseThrow(
            () ->
                new IOException(
                    "The part 'zipf' needs PostgreSQL's server. Install it, and put initdb on the PATH."));
  }
}
