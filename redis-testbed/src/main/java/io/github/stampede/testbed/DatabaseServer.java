package io.github.stampede.testbed;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;

/**
 * A private PostgreSQL or MariaDB on loopback, from the programs that are installed. It cannot
 * outlive this JVM. The JDBC driver must be on the class path.
 */
public final class DatabaseServer implements AutoCloseable {
  private static final String USER = "stampede";
  private static final boolean ROOT = "root".equals(System.getProperty("user.name"));

  private final Path home = Files.createTempDirectory("stampede-database");
  private final String data = home.resolve("data").toString();
  private final Path log = home.resolve("log");
  private final int port = Loopback.claimPort();
  private final String password = UUID.randomUUID().toString();
  private final String product;
  private final GuardedProcess server;

  private DatabaseServer(String product) throws IOException {
    this.product = product;
    if (ROOT) {
      Files.setOwner(
          home,
          home.getFileSystem().getUserPrincipalLookupService().lookupPrincipalByName("nobody"));
    }
    boolean postgresql = product.equals("postgresql");
    server = new GuardedProcess(postgresql ? preparePostgresql() : prepareMariadb(), home, log);
    Poll.until(product + " to start", () -> answers(url(postgresql ? "postgres" : "")));
  }

  /** Starts a server that has the database {@code postgres}. */
  public static DatabaseServer postgresql() {
    return start("postgresql");
  }

  /** Starts a server that has no database of the user's. */
  public static DatabaseServer mariadb() {
    return start("mariadb");
  }

  /** The JDBC URL of a database, with the name and password of a user who may do anything. */
  public String url(String database) {
    return "jdbc:%s://%s:%d/%s?user=%s&password=%s"
        .formatted(product, Loopback.HOST, port, database, USER, password);
  }

  @Override
  public void close() {
    if (product.equals("postgresql") && server.isAlive()) {
      // So that it ends its children and frees its shared memory.
      server.signal("QUIT");
      Poll.until(product + " to stop", () -> !server.isAlive());
    }
    server.kill();
    Loopback.release(port);
    try (Stream<Path> files = Files.walk(home)) {
      files.sorted(Comparator.reverseOrder()).forEach(file -> file.toFile().delete());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static DatabaseServer start(String product) {
    try {
      return new DatabaseServer(product);
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot start " + product, e);
    }
  }

  private List<String> preparePostgresql() throws IOException {
    Path passwordFile = Files.writeString(home.resolve("password"), password);
    run(
        command(
            "initdb",
            "--pgdata=" + data,
            "--username=" + USER,
            "--pwfile=" + passwordFile,
            "--auth=scram-sha-256",
            "--encoding=UTF8",
            "--locale=C",
            "--no-sync"));
    return command(
        "postgres",
        "-D" + data,
        "--port=" + port,
        "--listen_addresses=" + Loopback.HOST,
        "--unix_socket_directories=",
        "--dynamic_shared_memory_type=mmap",
        "--fsync=off");
  }

  private List<String> prepareMariadb() throws IOException {
    String small = "--innodb-log-file-size=16M";
    run(
        command(
            "mariadb-install-db", "--no-defaults", "--datadir=" + data, "--skip-test-db", small));
    Path users =
        Files.writeString(
            home.resolve("users.sql"),
            "grant all on *.* to '%s'@'%s' identified by '%s' with grant option;\n"
                .formatted(USER, Loopback.HOST, password));
    return command(
        "mariadbd",
        "--no-defaults",
        "--datadir=" + data,
        "--init-file=" + users,
        "--port=" + port,
        "--bind-address=" + Loopback.HOST,
        "--socket=" + home.resolve("socket"),
        "--skip-name-resolve",
        "--character-set-server=utf8mb4",
        "--innodb-flush-log-at-trx-commit=0",
        small);
  }

  private void run(List<String> command) throws IOException {
    Process process =
        new ProcessBuilder(command)
            .directory(home.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    if (process.onExit().join().exitValue() != 0) {
      throw new IOException(command + " failed:\n" + Files.readString(log));
    }
  }

  private boolean answers(String url) {
    try {
      DriverManager.getDriver(url);
      if (!server.isAlive()) {
        throw new IllegalStateException(product + " ended:\n" + Files.readString(log));
      }
    } catch (IOException | SQLException e) {
      throw new IllegalStateException("Cannot reach " + product, e);
    }
    try {
      DriverManager.getConnection(url).close();
      return true;
    } catch (SQLException starting) {
      return false;
    }
  }

  /** Neither server runs as root. Unlike su, setpriv becomes the program, so signals reach it. */
  private List<String> command(String program, String... arguments) throws IOException {
    List<String> command = new ArrayList<>();
    if (ROOT) {
      command.addAll(List.of("setpriv", "--reuid=nobody", "--regid=65534", "--clear-groups"));
    }
    command.add(find(program).toString());
    command.addAll(List.of(arguments));
    return command;
  }

  /** Debian keeps the servers off a user's PATH. */
  private Path find(String program) throws IOException {
    List<Path> places = new ArrayList<>();
    Stream.of((System.getenv().getOrDefault("PATH", "") + ":/usr/sbin").split(":", -1))
        .map(Path::of)
        .forEach(places::add);
    Path debian = Path.of("/usr/lib/postgresql");
    if (Files.isDirectory(debian)) {
      try (Stream<Path> versions = Files.list(debian)) {
        versions.sorted(Comparator.reverseOrder()).forEach(v -> places.add(v.resolve("bin")));
      }
    }
    return places.stream()
        .map(place -> place.resolve(program))
        .filter(Files::isExecutable)
        .findFirst()
        .orElseThrow(
            () ->
                new IOException(
                    "%s is not on the PATH. Install the server of %s."
                        .formatted(program, product)));
  }
}
