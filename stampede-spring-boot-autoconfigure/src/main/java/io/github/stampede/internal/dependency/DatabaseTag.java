package io.github.stampede.internal.dependency;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.RouteScope;
import java.util.regex.Pattern;

/** The engine's name for a tag that stands for rows. It has no tenant, and no user may give one. */
public final class DatabaseTag {
  private static final String PREFIX = "\0db ";
  private static final int LONGEST = 200;

  /** One that {@link #textOf} gave stands for itself. */
  private static final Pattern DIGEST = Pattern.compile("\\x00[0-9a-f]{64}");

  private DatabaseTag() {}

  /** Text that is too long, or could be taken for a tenant or a route, is replaced by a digest. */
  public static String of(String text) {
    boolean plain =
        text.length() <= LONGEST
            && text.chars().noneMatch(unit -> unit < ' ' || Character.isSurrogate((char) unit));
    return PREFIX + (plain || DIGEST.matcher(text).matches() ? text : '\0' + Key.digest(text));
  }

  public static boolean is(String tag) {
    return tag.startsWith(PREFIX);
  }

  /** The text that a tag was made of, or its digest. */
  public static String textOf(String tag) {
    return RouteScope.strip(tag).substring(PREFIX.length());
  }
}
