package io.github.stampede.internal.codec.type;

import java.io.Serializable;
import java.security.CodeSource;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/** Decides, from its name alone, whether a class that nobody declared may be loaded. */
public final class ClassAllowList {
  private static final Pattern CLASS_NAME =
      Pattern.compile(
          "(?:\\[{1,8}L)?([\\p{javaJavaIdentifierPart}.&&[^\\p{Cntrl}]]{1,1000});?|\\[{1,8}[ZBCSIJFD]");

  /** Without their subpackages. */
  private static final Set<String> VALUE_PACKAGES =
      Set.of(
          "java.lang",
          "java.math",
          "java.time",
          "java.time.chrono",
          "java.time.temporal",
          "java.util",
          "java.util.concurrent",
          "java.util.concurrent.atomic",
          "java.util.concurrent.locks",
          "org.springframework.data.domain",
          "org.springframework.data.geo");

  /** With their nested classes. */
  private static final Set<String> VALUE_CLASSES =
      Set.of(
          "java.io.Serializable",
          "java.net.URI",
          "java.sql.Date",
          "java.sql.Time",
          "java.sql.Timestamp",
          "java.util.regex.Pattern",
          "sun.util.calendar.ZoneInfo",
          "com.fasterxml.jackson.databind.node.NodeSerialization",
          "tools.jackson.databind.node.NodeSerialization",
          "com.google.common.collect.NaturalOrdering",
          "com.google.common.collect.ReverseNaturalOrdering",
          "kotlin.InitializedLazyImpl",
          "kotlin.Pair",
          "kotlin.Triple",
          "kotlin.Unit",
          "kotlin.collections.EmptyList",
          "kotlin.collections.EmptyMap",
          "kotlin.collections.EmptySet",
          "kotlin.collections.builders.SerializedCollection",
          "kotlin.collections.builders.SerializedMap",
          "org.springframework.cache.support.NullValue",
          "org.springframework.http.DefaultHttpStatusCode",
          "org.springframework.http.HttpEntity",
          "org.springframework.http.HttpHeaders",
          "org.springframework.http.HttpStatus",
          "org.springframework.http.MediaType",
          "org.springframework.http.ReadOnlyHttpHeaders",
          "org.springframework.http.ResponseEntity",
          "org.springframework.security.core.authority.SimpleGrantedAuthority",
          "org.springframework.security.core.userdetails.User",
          "org.springframework.util.LinkedCaseInsensitiveMap",
          "org.springframework.util.LinkedMultiValueMap",
          "org.springframework.util.MimeType",
          "org.springframework.util.MultiValueMapAdapter");

  private static final Pattern JAR = Pattern.compile("\\.jar(!/)?$");
  private static final String GUAVA_IMMUTABLES = "com.google.common.collect.Immutable";

  private final ClassLoader loader;
  private final List<String> prefixes;

  /** Libraries' classes that this node has met in the application's own values, by name. */
  private final Map<String, Class<?>> learnt;

  /** Whether a write may add to the learnt classes. */
  private final boolean learns;

  private final boolean unfetched;

  /** In an untyped write, the classes of the value, by name. Null everywhere else. */
  private final @Nullable Map<String, Class<?>> ownClasses;

  public ClassAllowList(ClassLoader loader, Collection<String> packages) {
    this.loader = loader;
    this.prefixes = packages.stream().map(ClassAllowList::prefix).toList();
    this.learnt = new ConcurrentHashMap<>();
    this.learns = true;
    this.unfetched = false;
    this.ownClasses = null;
  }

  private ClassAllowList(
      ClassAllowList base,
      boolean learns,
      boolean unfetched,
      @Nullable Map<String, Class<?>> ownClasses) {
    this.loader = base.loader;
    this.prefixes = base.prefixes;
    this.learnt = base.learnt;
    this.learns = learns;
    this.unfetched = unfetched;
    this.ownClasses = ownClasses;
  }

  private static String prefix(String name) {
    String bare = name.strip().replaceFirst("\\.\\*{0,2}$", "");
    if (bare.contains("*")) {
      throw new IllegalArgumentException(
          "stampede.trusted-packages takes no wildcard, but has '"
              + name
              + "'. Name a package; its subpackages are included.");
    }
    return bare + ".";
  }

  /**
   * Returns the allow list for one untyped write. It admits the classes of the value in hand, since
   * a reader that declares them may come later.
   */
  public ClassAllowList forUntypedWrite() {
    return new ClassAllowList(this, learns, unfetched, new HashMap<>());
  }

  /** Returns the allow list for a part that its owner can do without, which admits nothing new. */
  public ClassAllowList forOptionalPart() {
    return new ClassAllowList(this, false, unfetched, null);
  }

  /** Also allows what Hibernate serializes in place of an association that was not fetched. */
  public ClassAllowList allowingUnfetched() {
    return new ClassAllowList(this, learns, true, ownClasses);
  }

  public boolean allowsUnfetched() {
    return unfetched;
  }

  /** Admits an undeclared class of a value that is being written, or refuses it. */
  public void admit(Class<?> type) {
    if (learns && !allows(type.getName()) && isLibraryValue(type)) {
      learnt.put(type.getName(), type);
    }
    require(type);
  }

  /** Refuses an undeclared class unless it is allowed already. */
  public void require(Class<?> type) {
    note(type);
    if (ownClasses == null && !allows(type.getName())) {
      throw new EncodingException.Untrusted(type, type.getTypeName());
    }
  }

  /**
   * Notes a class that is in hand and needs no admission, so that the round-trip check can find it.
   */
  public void note(Class<?> type) {
    if (ownClasses != null) {
      ownClasses.put(type.getName(), type);
    }
  }

  public boolean allows(String name) {
    String element = elementName(name);
    if (element.isEmpty() || learnt.containsKey(name)) {
      return true;
    }
    int dot = element.lastIndexOf('.');
    int dollar = element.indexOf('$');
    return VALUE_PACKAGES.contains(element.substring(0, Math.max(dot, 0)))
        || VALUE_CLASSES.contains(dollar < 0 ? element : element.substring(0, dollar))
        || element.startsWith(GUAVA_IMMUTABLES)
        || (unfetched && HibernateValues.standsForUnfetched(element))
        || isInTrustedPackage(element);
  }

  /** Whether a class is in the application's packages or in {@code stampede.trusted-packages}. */
  public boolean isInTrustedPackage(String name) {
    return prefixes.stream()
        .anyMatch(prefix -> prefix.equals(".") ? !name.contains(".") : name.startsWith(prefix));
  }

  /** Finds a declared or trusted class, without initialising it. No other name reaches a loader. */
  public Class<?> load(String name, Map<String, Class<?>> declared) {
    Class<?> inHand = ownClasses == null ? null : ownClasses.get(name);
    if (inHand != null) {
      return inHand;
    }
    String element = elementName(name);
    Class<?> known = declared.get(element);
    if (known != null) {
      for (int i = 0; name.charAt(i) == '['; i++) {
        known = known.arrayType();
      }
      return known;
    }
    if (!allows(name)) {
      throw new EncodingException.Untrusted(null, element);
    }
    Class<?> met = learnt.get(name);
    return met != null ? met : find(name, declared.values());
  }

  /**
   * Loads a name that has passed the check. A subclass is sought beside the declared classes first.
   */
  public Class<?> find(String name, Collection<Class<?>> neighbours) {
    Set<ClassLoader> loaders = new LinkedHashSet<>();
    for (Class<?> neighbour : neighbours) {
      ClassLoader own = neighbour.getClassLoader();
      if (own != null && !ClassUtils.isVisible(neighbour, loader)) {
        loaders.add(own);
      }
    }
    loaders.add(loader);
    for (ClassLoader candidate : loaders) {
      try {
        return Class.forName(name, false, candidate);
      } catch (ClassNotFoundException ignored) {
        // The next loader may have it.
      }
    }
    throw new EncodingException(
        null,
        name + " is not visible to the application's class loader. Declare it as the return type.");
  }

  /** Whether a class is serializable and comes from the JDK or from a jar. */
  private static boolean isLibraryValue(Class<?> type) {
    Class<?> element = Classes.elementClass(type);
    CodeSource source = element.getProtectionDomain().getCodeSource();
    boolean inJar = source != null && JAR.matcher(String.valueOf(source.getLocation())).find();
    return Serializable.class.isAssignableFrom(type) && (inJar || Fields.belongsToJdk(element));
  }

  /** The name of a class or of an array's element class; empty for an array of primitives. */
  private static String elementName(String name) {
    var match = CLASS_NAME.matcher(name);
    if (!match.matches()) {
      throw new EncodingException(null, "A class has no stable name. Use a named class.");
    }
    return Objects.requireNonNullElse(match.group(1), "");
  }
}
