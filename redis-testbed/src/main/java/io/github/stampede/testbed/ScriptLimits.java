package io.github.stampede.testbed;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.stream.Collectors.joining;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Imposes limits inside scripts, by putting Lua before each that hides {@code redis} behind a table
 * of its own. That changes the digest, so the script cache is kept here.
 */
final class ScriptLimits {
  private static final String WRAPPER =
      """
      local real = redis
      local function tag(key)
        local inner = string.match(key or '', '{(.-)}')
        return inner and inner ~= '' and inner or key or ''
      end
      local function shard(key)
        return tonumber(string.sub(real.sha1hex(tag(key)), 1, 1), 16) % 2
      end
      local function refusal(name, words)
        if limits['NO_' .. name .. '_IN_SCRIPTS'] then
          if name ~= 'PUBLISH' then
            return 'ERR This Redis command is not allowed from script'
          elseif tag(words[2]) ~= tag(KEYS[1]) then
            return 'ERR Script attempted to access keys that do not hash to the same slot'
          end
        end
        if not limits.NOTHING_AFTER_6_0 then return nil end
        if newerCommands[name] then return 'ERR Unknown Redis command called from Lua script' end
        local options = newerOptions[name]
        for i = options and options.from + 1 or #words + 1, #words do
          if options.names[string.upper(words[i])] then return 'ERR syntax error' end
        end
      end
      local function limited(run, fail)
        return function(...)
          local name = string.upper((...))
          local refused = refusal(name, {...})
          if refused then return fail({err = refused}) end
          local reply = run(...)
          if name == 'SCAN' and limits.ONE_SHARD_SCAN_IN_SCRIPTS and not reply.err then
            local found = {}
            for _, key in ipairs(reply[2]) do
              if shard(key) == shard(KEYS[1]) then found[#found + 1] = key end
            end
            return {reply[1], found}
          end
          return reply
        end
      end
      redis = setmetatable({
        call = limited(real.call, error),
        pcall = limited(real.pcall, function(reply) return reply end)
      }, {__index = real})
      """;

  private final String prefix;
  private final Map<String, String> sources = new ConcurrentHashMap<>();

  ScriptLimits(Set<Limit> limits) {
    String body = "local limits = " + luaSet(limits) + "\n" + NewerCommands.asLua() + WRAPPER;
    // On one line, so that an error gives the script's own line number.
    prefix = ("local redis = redis do " + body + "end ").replace('\n', ' ');
  }

  static String luaSet(Set<?> names) {
    return names.stream().map(name -> "['" + name + "'] = true").collect(joining(", ", "{", "}"));
  }

  /** Remembers a script, and returns the digest by which its client knows it. */
  String load(String source) {
    try {
      byte[] hash = MessageDigest.getInstance("SHA-1").digest(source.getBytes(ISO_8859_1));
      String digest = HexFormat.of().formatHex(hash);
      sources.put(digest, source);
      return digest;
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }

  void flush() {
    sources.clear();
  }

  /** Returns an {@code EVALSHA} as an {@code EVAL} with limits, or nothing if it is unknown. */
  Optional<List<String>> evalSha(List<String> command) {
    return Optional.ofNullable(sources.get(command.get(1).toLowerCase(Locale.ROOT)))
        .map(source -> limited(source, command));
  }

  /** Returns an {@code EVAL} with limits. */
  List<String> eval(List<String> command) {
    load(command.get(1));
    return limited(command.get(1), command);
  }

  private List<String> limited(String source, List<String> command) {
    List<String> words = new ArrayList<>(List.of("EVAL", prefix + source));
    words.addAll(command.subList(2, command.size()));
    return words;
  }
}
