package io.github.stampede.internal.redis.connection;

import org.springframework.core.io.ClassPathResource;
import org.springframework.data.redis.core.script.RedisScript;

/** A Lua script that replies with an array. */
public record Script(byte[] source, byte[] digest) {
  /** The functions that scripts share. The path holds from any package. */
  public static final String COMMON = "/io/github/stampede/internal/redis/common.lua";

  /** Reads a script from resources in the package of {@code owner}, one after the other. */
  public static Script load(Class<?> owner, String... resources) {
    StringBuilder text = new StringBuilder();
    for (String resource : resources) {
      text.append(RedisScript.of(new ClassPathResource(resource, owner)).getScriptAsString());
    }
    return new Script(
        Resp.bytes(text.toString()), Resp.bytes(RedisScript.of(text.toString()).getSha1()));
  }
}
