package io.github.stampede.testbed;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/**
 * Turns a client's command into the one that Redis is sent. Even a refusal goes to Redis, as a
 * script that returns the error, so that replies stay in order and need no parsing.
 */
final class CommandLimits {
  private static final String CROSS_SLOT = "CROSSSLOT Keys in request don't hash to the same slot";
  private static final String TIME_BEHIND =
      "local time = redis.call('TIME') return {tostring(time[1] - 60), time[2]}";
  private static final Set<String> KEYLESS =
      Set.of(
          """
          ACL ASKING CLIENT CLUSTER COMMAND CONFIG DBSIZE DISCARD ECHO EXEC FLUSHALL FLUSHDB HELLO
          INFO KEYS MULTI PSUBSCRIBE PUBLISH PUBSUB PUNSUBSCRIBE RANDOMKEY READONLY ROLE SCAN SCRIPT
          SELECT SSUBSCRIBE SUBSCRIBE TIME UNSUBSCRIBE WAIT\
          """
              .split("\\s+"));

  private final Set<Limit> limits;
  private final ScriptLimits scripts;
  private final boolean limitsScripts;

  CommandLimits(Set<Limit> limits) {
    this.limits = limits;
    scripts = new ScriptLimits(limits);
    limitsScripts =
        limits.contains(Limit.NOTHING_AFTER_6_0)
            || limits.stream().anyMatch(limit -> limit.name().endsWith("_IN_SCRIPTS"));
  }

  List<String> apply(List<String> command) {
    String name = command.get(0).toUpperCase(Locale.ROOT);
    Optional<String> refusal = refusal(name, command);
    if (refusal.isPresent()) {
      return error(refusal.get());
    }
    if (name.equals("TIME") && limits.contains(Limit.CLOCK_BEHIND)) {
      return List.of("EVAL", TIME_BEHIND, "0");
    }
    return limitsScripts ? withScriptLimits(name, command) : command;
  }

  private List<String> withScriptLimits(String name, List<String> command) {
    String action = name.equals("SCRIPT") ? command.get(1).toUpperCase(Locale.ROOT) : name;
    return switch (action) {
      case "EVAL" -> scripts.eval(command);
      case "EVALSHA" ->
          scripts.evalSha(command).orElse(error("NOSCRIPT No matching script. Please use EVAL."));
      case "LOAD" -> List.of("ECHO", scripts.load(command.get(2)));
      case "FLUSH" -> {
        scripts.flush();
        yield command;
      }
      default -> command;
    };
  }

  private Optional<String> refusal(String name, List<String> command) {
    String unknown = "ERR unknown command '" + name + "'";
    if (limits.contains(Limit.ONLY_COMMANDS_WITH_KEYS) && KEYLESS.contains(name)) {
      return Optional.of(unknown);
    }
    List<String> arguments = command.subList(1, command.size());
    Optional<String> refusal =
        switch (name) {
          case "SCAN", "KEYS" -> under(Limit.NO_SCAN, unknown);
          case "SUBSCRIBE", "PSUBSCRIBE", "SSUBSCRIBE" -> under(Limit.NO_SUBSCRIBE, unknown);
          case "PUBLISH", "SPUBLISH" -> under(Limit.NO_PUBLISH, unknown);
          case "MGET" -> acrossSlots(Limit.NO_CROSS_SLOT_MGET, arguments);
          case "UNLINK", "DEL" -> acrossSlots(Limit.NO_CROSS_SLOT_UNLINK, arguments);
          case "EVAL", "EVALSHA" ->
              scriptRefusal(command.subList(3, 3 + Integer.parseInt(command.get(2))));
          default -> Optional.empty();
        };
    return limits.contains(Limit.NOTHING_AFTER_6_0)
        ? refusal.or(() -> NewerCommands.refusal(name, command))
        : refusal;
  }

  private Optional<String> scriptRefusal(List<String> keys) {
    if (!keys.isEmpty()) {
      return acrossSlots(Limit.NO_CROSS_SLOT_SCRIPTS, keys);
    }
    String error = "ERR Lua scripts without any input keys are not supported";
    return under(Limit.NO_KEYLESS_SCRIPTS, error)
        .or(() -> under(Limit.ONLY_COMMANDS_WITH_KEYS, error));
  }

  private Optional<String> acrossSlots(Limit limit, List<String> keys) {
    return under(limit, CROSS_SLOT)
        .filter(error -> keys.stream().map(CommandLimits::hashTag).distinct().count() > 1);
  }

  private Optional<String> under(Limit limit, String error) {
    return limits.contains(limit) ? Optional.of(error) : Optional.empty();
  }

  private static String hashTag(String key) {
    int open = key.indexOf('{');
    int close = key.indexOf('}', open + 1);
    return open >= 0 && close > open + 1 ? key.substring(open + 1, close) : key;
  }

  private static List<String> error(String message) {
    return List.of("EVAL", "return {err = ARGV[1]}", "0", message);
  }
}
