package io.github.stampede.internal.spring.cache;

import io.github.stampede.internal.core.TagMark;
import io.github.stampede.internal.dependency.DatabaseTag;
import io.github.stampede.internal.store.StoredValue;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Checks the tags that users give, and puts them in one order. */
public final class TagNames {
  private TagNames() {}

  /**
   * The tags of one entry.
   *
   * @param owner the method or cache to name in an error
   */
  public static List<String> ofEntry(Collection<? extends @Nullable Object> given, Object owner) {
    List<String> tags = of(given, owner);
    if (tags.size() > StoredValue.MAX_TAGS) {
      throw new IllegalArgumentException(
          "%s gives an entry %d tags, and the limit is %d. Use fewer, broader tags."
              .formatted(owner, tags.size(), StoredValue.MAX_TAGS));
    }
    return tags;
  }

  /** Any number of tags. Each item is a text, or a collection or an array of texts. */
  public static List<String> of(Collection<? extends @Nullable Object> given, Object owner) {
    Set<String> tags = new TreeSet<>();
    for (Object item : given) {
      if (item instanceof Iterable<?> many) {
        many.forEach(tag -> tags.add(checked(tag, owner)));
      } else if (item instanceof Object[] many) {
        Arrays.stream(many).forEach(tag -> tags.add(checked(tag, owner)));
      } else {
        tags.add(checked(item, owner));
      }
    }
    return List.copyOf(tags);
  }

  private static String checked(@Nullable Object given, Object owner) {
    if (!(given instanceof CharSequence)) {
      throw new IllegalArgumentException(
          "%s was given %s as a tag, but a tag is text. Write an expression such as \"'shop:' + #shopId\"."
              .formatted(owner, given == null ? "null" : "a " + given.getClass().getTypeName()));
    }
    String tag = given.toString();
    if (tag.isEmpty() || tag.length() > StoredValue.MAX_TAG_LENGTH) {
      throw new IllegalArgumentException(
          "%s was given a tag of %d characters. Use from 1 to %d."
              .formatted(owner, tag.length(), StoredValue.MAX_TAG_LENGTH));
    }
    if (DatabaseTag.is(tag) || TagMark.is(tag)) {
      throw new IllegalArgumentException(
          owner
              + " was given a tag that starts with U+0000 and then 'db ' or 'has ', as only Stampede's own may. Start it otherwise.");
    }
    if (tag.codePoints().anyMatch(point -> Character.getType(point) == Character.SURROGATE)) {
      throw new IllegalArgumentException(
          owner + " was given a tag that holds half of a surrogate pair. Use well-formed text.");
    }
    return tag;
  }
}
