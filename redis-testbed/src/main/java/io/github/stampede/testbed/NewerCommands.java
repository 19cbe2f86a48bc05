package io.github.stampede.testbed;

import static java.util.stream.Collectors.joining;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The commands and options that Redis 6.0 lacks, of the kinds that a cache might use. */
final class NewerCommands {
  /** Options, and the first word of a command that can be one. The command's name is word 0. */
  private record Options(int from, Set<String> names) {}

  private static final Set<String> COMMANDS =
      Set.of(
          """
          BLMOVE BLMPOP BZMPOP COPY EVAL_RO EVALSHA_RO EXPIRETIME FCALL FCALL_RO FUNCTION GETDEL
          GETEX HEXPIRE HPEXPIRE HRANDFIELD LMOVE LMPOP PEXPIRETIME RESET SINTERCARD SMISMEMBER
          SPUBLISH SSUBSCRIBE SUNSUBSCRIBE ZDIFF ZDIFFSTORE ZINTER ZINTERCARD ZMPOP ZMSCORE
          ZRANDMEMBER ZRANGESTORE ZUNION\
          """
              .split("\\s+"));
  private static final Options CONDITIONS = new Options(3, Set.of("NX", "XX", "GT", "LT"));
  private static final Map<String, Options> OPTIONS =
      Map.of(
          "SET", new Options(3, Set.of("GET", "EXAT", "PXAT")),
          "EXPIRE", CONDITIONS,
          "EXPIREAT", CONDITIONS,
          "PEXPIRE", CONDITIONS,
          "PEXPIREAT", CONDITIONS,
          "ZADD", new Options(2, Set.of("GT", "LT")),
          "ZRANGE", new Options(4, Set.of("BYSCORE", "BYLEX", "REV", "LIMIT")),
          "ZRANK", new Options(3, Set.of("WITHSCORE")),
          "CLIENT", new Options(1, Set.of("SETINFO", "INFO", "NO-EVICT", "NO-TOUCH")),
          "CLUSTER", new Options(1, Set.of("SHARDS", "LINKS")));

  private NewerCommands() {}

  /** Returns the error with which Redis 6.0 answers, if the command is too new for it. */
  static Optional<String> refusal(String name, List<String> command) {
    if (COMMANDS.contains(name)) {
      return Optional.of("ERR unknown command `" + name + "`");
    }
    Options options = OPTIONS.get(name);
    boolean newer =
        options != null
            && command.stream()
                .skip(options.from())
                .anyMatch(word -> options.names().contains(word.toUpperCase(Locale.ROOT)));
    String error =
        name.equals("CLIENT") || name.equals("CLUSTER")
            ? "ERR Unknown subcommand or wrong number of arguments"
            : "ERR syntax error";
    return newer ? Optional.of(error) : Optional.empty();
  }

  /** Returns the same lists as the Lua tables {@code newerCommands} and {@code newerOptions}. */
  static String asLua() {
    String options =
        OPTIONS.entrySet().stream()
            .map(
                each ->
                    "%s = {from = %d, names = %s}"
                        .formatted(
                            each.getKey(),
                            each.getValue().from(),
                            ScriptLimits.luaSet(each.getValue().names())))
            .collect(joining(", ", "{", "}"));
    return "local newerCommands, newerOptions = %s, %s\n"
        .formatted(ScriptLimits.luaSet(COMMANDS), options);
  }
}
