package io.github.stampede.internal.codec.graph;

import io.github.stampede.internal.codec.graph.json.TokenReader;
import io.github.stampede.internal.codec.graph.json.TokenWriter;
import io.github.stampede.internal.core.UnreadableException;
import java.util.HashMap;
import java.util.Map;

/** An enum constant, by name. A name that this version lacks makes the value unreadable. */
final class EnumAdapter implements LeafAdapter {
  private final Class<?> type;
  private final Map<String, Object> constants = new HashMap<>();

  EnumAdapter(Class<?> type) {
    this.type = type;
    for (Object constant : type.getEnumConstants()) {
      constants.put(((Enum<?>) constant).name(), constant);
    }
  }

  @Override
  public Class<?> type() {
    return type;
  }

  @Override
  public void write(TokenWriter json, Object value) {
    json.string(((Enum<?>) value).name());
  }

  @Override
  public Object read(TokenReader json) {
    Object constant = constants.get(json.string());
    if (constant == null) {
      throw new UnreadableException(
          "This version of " + type.getName() + " lacks a stored constant");
    }
    return constant;
  }
}
