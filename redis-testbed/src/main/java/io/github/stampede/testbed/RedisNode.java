package io.github.stampede.testbed;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** One running server. Each call opens its own connection, so calls survive restarts. */
public interface RedisNode {

  String host();

  int port();

  /** Returns {@code host:port}. */
  default String address() {
    return host() + ":" + port();
  }

  /** Opens a connection for commands that share state, such as {@code SELECT}. */
  default RespConnection connect() {
    return RespConnection.open(host(), port());
  }

  /** Runs one command, as {@link RespConnection#call} does. */
  default @Nullable Object call(String... command) {
    try (RespConnection connection = connect()) {
      return connection.call(command);
    }
  }

  /** Runs one command on binary values, as {@link RespConnection#callBinary} does. */
  default @Nullable Object callBinary(byte[]... command) {
    try (RespConnection connection = connect()) {
      return connection.callBinary(command);
    }
  }

  /** Runs a command whose reply is a string. */
  default String text(String... command) {
    return (String) requireNonNull(call(command), "The reply was nil");
  }

  /** Runs a command whose reply is an integer. */
  default long number(String... command) {
    return (Long) requireNonNull(call(command), "The reply was nil");
  }

  /** Runs a command whose reply is a flat array. */
  default List<String> list(String... command) {
    List<?> reply = (List<?>) requireNonNull(call(command), "The reply was nil");
    return reply.stream().map(String::valueOf).toList();
  }

  /** Returns the fields of one section of {@code INFO}. */
  default Map<String, String> info(String section) {
    return text("INFO", section)
        .lines()
        .map(line -> line.split(":", 2))
        .filter(field -> field.length == 2)
        .collect(Collectors.toMap(field -> field[0], field -> field[1]));
  }

  /**
   * Returns how often each command has run, by lower-case name ({@code get}, {@code config|set}).
   * Commands that scripts issue are counted. {@code INFO} is not, since asking would change it.
   * Compare two readings: Valkey runs a few commands of its own as it starts.
   */
  default Map<String, Long> commandCounts() {
    Map<String, Long> counts = new TreeMap<>();
    info("commandstats")
        .forEach(
            (name, stats) ->
                counts.put(
                    name.substring("cmdstat_".length()),
                    Long.valueOf(stats.substring("calls=".length(), stats.indexOf(',')))));
    counts.remove("info");
    return counts;
  }

  /** Returns one of {@link #commandCounts()}, or 0. */
  default long commandCount(String command) {
    return commandCounts().getOrDefault(command.toLowerCase(Locale.ROOT), 0L);
  }

  /** Returns the sum of {@link #commandCounts()}. */
  default long totalCommands() {
    return commandCounts().values().stream().mapToLong(Long::longValue).sum();
  }
}
