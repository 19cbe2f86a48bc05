package io.github.stampede.internal.codec.graph.jdk;

import io.github.stampede.internal.codec.type.ClassAllowList;
import io.github.stampede.internal.codec.type.Classes;
import io.github.stampede.internal.codec.type.DeclaredType;
import io.github.stampede.internal.codec.type.Fields;
import java.util.HashMap;
import java.util.Map;
import org.springframework.util.ReflectionUtils;

/**
 * The classes that one Java serialization stream may name. Such a stream does not say where a class
 * stands, so a class counts as declared once the declared type, or a class met earlier, mentions
 * it.
 */
public final class JdkStreamClasses {
  private static final ClassValue<Map<String, Class<?>>> MENTIONED =
      Classes.perClass(JdkStreamClasses::mentionedBy);

  private final Map<String, Class<?>> declared = new HashMap<>();
  private final ClassAllowList allowList;

  public JdkStreamClasses(DeclaredType type, ClassAllowList allowList) {
    this.allowList = allowList;
    mention(type, declared);
  }

  boolean allowsUnfetched() {
    return allowList.allowsUnfetched();
  }

  void admit(Class<?> type) {
    if (declared.containsKey(Classes.elementClass(type).getName())
        || isNestedInDeclared(type.getName())) {
      allowList.note(type);
    } else {
      allowList.admit(type);
    }
    declared.putAll(MENTIONED.get(type));
  }

  Class<?> load(String name) {
    Class<?> type =
        !declared.containsKey(name) && isNestedInDeclared(name)
            ? allowList.find(name, declared.values())
            : allowList.load(name, declared);
    declared.putAll(MENTIONED.get(type));
    return type;
  }

  /** A class's serialization proxy is, by custom, nested in it. */
  private boolean isNestedInDeclared(String name) {
    Class<?> outer = declared.get(name.substring(0, Math.max(0, name.lastIndexOf('$'))));
    return outer != null
        && !Fields.belongsToJdk(outer)
        && ReflectionUtils.findMethod(outer, "writeReplace") != null;
  }

  private static Map<String, Class<?>> mentionedBy(Class<?> type) {
    Map<String, Class<?>> mentioned = new HashMap<>();
    DeclaredType self = DeclaredType.erased(type);
    for (Class<?> level = type; level != null; level = level.getSuperclass()) {
      mention(self.as(level), mentioned);
      if (!Fields.belongsToJdk(level)) {
        Fields.declaredBy(level).forEach(field -> mention(self.typeOf(field), mentioned));
      }
    }
    return mentioned;
  }

  private static void mention(DeclaredType type, Map<String, Class<?>> classes) {
    classes.putAll(type.declaredClasses());
    type.arguments().forEach(argument -> mention(argument, classes));
  }
}
