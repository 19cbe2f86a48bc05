package io.github.stampede.internal.codec.graph;

import io.github.stampede.internal.codec.type.DeclaredType;
import io.github.stampede.internal.core.UnreadableException;
import java.lang.reflect.Method;
import java.util.AbstractMap;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.Vector;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.support.NullValue;
import org.springframework.util.ClassUtils;
import org.springframework.util.LinkedCaseInsensitiveMap;
import org.springframework.util.ReflectionUtils;

/**
 * The adapters that have a number instead of a label. The numbers are stored, so they never change.
 */
// The legacy collections are here because values hold them. A factory that is handed a null throws.
@SuppressWarnings({"JdkObsolete", "NullAway"})
final class BuiltInAdapters {
  static final int NONE = 0;

  private static final @Nullable TypeAdapter[] BY_CODE = new TypeAdapter[100];
  private static final IdentityHashMap<TypeAdapter, Integer> CODES = new IdentityHashMap<>();
  private static final Map<Class<?>, TypeAdapter> BY_CLASS = new HashMap<>();

  /** Shares a class with {@code List.of}, but tolerates null. */
  static final TypeAdapter STREAM_LIST =
      new FixedContainerAdapter(List.of().getClass(), items -> Arrays.stream(items).toList());

  static {
    add(1, new MutableContainerAdapter(ArrayList::new));
    add(2, STREAM_LIST);
    add(3, new FixedContainerAdapter(List.of().getClass(), List::of), List.of(1).getClass());
    add(4, new MutableContainerAdapter(HashMap::new));
    add(
        5,
        new MutableContainerAdapter(
            LinkedHashMap.class,
            setting(Boolean.class, BuiltInAdapters::isAccessOrdered),
            accessOrder -> new LinkedHashMap<>(16, 0.75f, (Boolean) accessOrder)));
    add(
        6,
        new FixedContainerAdapter(Map.of().getClass(), items -> Map.copyOf(asMap(items))),
        Map.of(1, 1).getClass());
    add(7, new MutableContainerAdapter(HashSet::new));
    add(8, new FixedContainerAdapter(Set.of().getClass(), Set::of), Set.of(1).getClass());
    add(9, JdkStreamAdapter.INSTANCE);
    addAll(10, ScalarAdapter.values());
    addAll(25, TimeAdapter.values());
    add(43, new ArrayAdapter(byte[].class));
    addCollections();
    addWrappers();
    addHolders();
    addGuava();
  }

  private BuiltInAdapters() {}

  static int code(TypeAdapter adapter) {
    return CODES.getOrDefault(adapter, NONE);
  }

  static TypeAdapter byCode(int code) {
    TypeAdapter adapter = code < BY_CODE.length ? BY_CODE[code] : null;
    if (adapter == null) {
      throw new UnreadableException("No adapter has the number " + code);
    }
    return adapter;
  }

  static @Nullable TypeAdapter byClass(Class<?> type) {
    return BY_CLASS.get(type);
  }

  private static void addCollections() {
    add(44, new MutableContainerAdapter(LinkedList::new));
    add(45, new MutableContainerAdapter(ArrayDeque::new));
    add(46, new MutableContainerAdapter(Vector::new));
    add(47, new MutableContainerAdapter(CopyOnWriteArrayList::new));
    add(48, new MutableContainerAdapter(LinkedHashSet::new));
    add(49, new MutableContainerAdapter(ConcurrentHashMap::new));
    MutableContainerAdapter.Setting comparator =
        setting(
            Comparator.class,
            sorted ->
                sorted instanceof SortedMap<?, ?> map
                    ? map.comparator()
                    : ((SortedSet<?>) sorted).comparator());
    add(
        50,
        new MutableContainerAdapter(
            TreeSet.class, comparator, order -> new TreeSet<>((Comparator<?>) order)));
    add(
        51,
        new MutableContainerAdapter(
            TreeMap.class, comparator, order -> new TreeMap<>((Comparator<?>) order)));
    add(
        52,
        new MutableContainerAdapter(
            ConcurrentSkipListMap.class,
            comparator,
            order -> new ConcurrentSkipListMap<>((Comparator<?>) order)));
    // Any one constant names the enum, and passes through the same checks as a key.
    MutableContainerAdapter.Setting constant =
        new MutableContainerAdapter.Setting(key -> key, BuiltInAdapters::anyConstant);
    add(53, new MutableContainerAdapter(EnumSet.class, constant, BuiltInAdapters::emptyEnumSet));
    add(54, new MutableContainerAdapter(EnumMap.class, constant, BuiltInAdapters::emptyEnumMap));
    add(
        55,
        new MutableContainerAdapter(
            LinkedCaseInsensitiveMap.class,
            setting(Locale.class, map -> ((LinkedCaseInsensitiveMap<?>) map).getLocale()),
            locale -> new LinkedCaseInsensitiveMap<>((Locale) locale)));
    add(56, new FixedContainerAdapter(Arrays.asList().getClass(), Arrays::asList));
    add(
        57,
        new FixedContainerAdapter(
            Collections.singletonList(1).getClass(), items -> Collections.singletonList(items[0])));
    add(
        58,
        new FixedContainerAdapter(
            Collections.singleton(1).getClass(), items -> Collections.singleton(items[0])));
    add(
        59,
        new FixedContainerAdapter(
            Collections.singletonMap(1, 1).getClass(),
            items -> Collections.singletonMap(items[0], items[1])));
    add(60, new SingletonAdapter(Collections.emptyList()));
    add(61, new SingletonAdapter(Collections.emptySet()));
    add(62, new SingletonAdapter(Collections.emptyMap()));
  }

  private static void addWrappers() {
    add(
        63,
        new WrapperAdapter<Collection<?>>(
            Collection.class, List.of(), Collections::unmodifiableCollection));
    add(
        64,
        new WrapperAdapter<List<?>>(List.class, new ArrayList<>(), Collections::unmodifiableList));
    add(
        65,
        new WrapperAdapter<List<?>>(List.class, new LinkedList<>(), Collections::unmodifiableList));
    add(66, new WrapperAdapter<Set<?>>(Set.class, Set.of(), Collections::unmodifiableSet));
    add(
        67,
        new WrapperAdapter<SortedSet<?>>(
            SortedSet.class, new TreeSet<>(), Collections::unmodifiableSortedSet));
    add(
        68,
        new WrapperAdapter<NavigableSet<?>>(
            NavigableSet.class, new TreeSet<>(), Collections::unmodifiableNavigableSet));
    add(69, new WrapperAdapter<Map<?, ?>>(Map.class, Map.of(), Collections::unmodifiableMap));
    add(
        70,
        new WrapperAdapter<SortedMap<?, ?>>(
            SortedMap.class, new TreeMap<>(), Collections::unmodifiableSortedMap));
    add(
        71,
        new WrapperAdapter<NavigableMap<?, ?>>(
            NavigableMap.class, new TreeMap<>(), Collections::unmodifiableNavigableMap));
    add(
        72,
        new WrapperAdapter<List<?>>(List.class, new ArrayList<>(), Collections::synchronizedList));
    add(73, new WrapperAdapter<Set<?>>(Set.class, Set.of(), Collections::synchronizedSet));
    add(74, new WrapperAdapter<Map<?, ?>>(Map.class, Map.of(), Collections::synchronizedMap));
  }

  private static void addHolders() {
    add(
        75,
        new TupleAdapter(
            Optional.class,
            value -> new Object[] {((Optional<?>) value).orElse(null)},
            items -> Optional.ofNullable(items[0])));
    add(
        76,
        new TupleAdapter(
            OptionalInt.class,
            value -> orNull(((OptionalInt) value).stream().boxed()),
            items -> items[0] == null ? OptionalInt.empty() : OptionalInt.of((Integer) items[0])));
    add(
        77,
        new TupleAdapter(
            OptionalLong.class,
            value -> orNull(((OptionalLong) value).stream().boxed()),
            items -> items[0] == null ? OptionalLong.empty() : OptionalLong.of((Long) items[0])));
    add(
        78,
        new TupleAdapter(
            OptionalDouble.class,
            value -> orNull(((OptionalDouble) value).stream().boxed()),
            items ->
                items[0] == null ? OptionalDouble.empty() : OptionalDouble.of((Double) items[0])));
    add(79, entry(Map::entry));
    add(80, entry(AbstractMap.SimpleEntry::new));
    add(81, entry(AbstractMap.SimpleImmutableEntry::new));
    add(82, new SingletonAdapter(Collections.reverseOrder()));
    add(83, new SingletonAdapter(String.CASE_INSENSITIVE_ORDER));
    add(84, new SingletonAdapter(NullValue.INSTANCE));
  }

  private static void addGuava() {
    addGuava(85, "ImmutableList", Collection.class, Arrays::asList);
    addGuava(86, "ImmutableSet", Collection.class, Arrays::asList);
    addGuava(87, "ImmutableMap", Map.class, BuiltInAdapters::asMap);
  }

  private static void addGuava(
      int code, String simpleName, Class<?> source, Function<Object[], Object> gather) {
    String name = "com.google.common.collect." + simpleName;
    ClassLoader loader = BuiltInAdapters.class.getClassLoader();
    if (ClassUtils.isPresent(name, loader)) {
      Class<?> type = ClassUtils.resolveClassName(name, loader);
      Method copyOf = ClassUtils.getMethod(type, "copyOf", source);
      add(
          code,
          new FixedContainerAdapter(
              type, items -> ReflectionUtils.invokeMethod(copyOf, null, gather.apply(items))));
    }
  }

  private static void addAll(int firstCode, TypeAdapter[] adapters) {
    for (int i = 0; i < adapters.length; i++) {
      add(firstCode + i, adapters[i]);
    }
  }

  private static void add(int code, TypeAdapter adapter, Class<?>... otherClasses) {
    BY_CODE[code] = adapter;
    CODES.put(adapter, code);
    BY_CLASS.put(adapter.type(), adapter);
    for (Class<?> other : otherClasses) {
      BY_CLASS.put(other, adapter);
    }
  }

  private static MutableContainerAdapter.Setting setting(
      Class<?> type, Function<Object, @Nullable Object> getter) {
    return new MutableContainerAdapter.Setting(key -> DeclaredType.erased(type), getter);
  }

  private static TypeAdapter entry(BiFunction<Object, Object, Object> factory) {
    return new TupleAdapter(
        factory.apply(1, 1).getClass(),
        value ->
            new Object[] {((Map.Entry<?, ?>) value).getKey(), ((Map.Entry<?, ?>) value).getValue()},
        items -> factory.apply(items[0], items[1]));
  }

  private static Object[] orNull(Stream<?> content) {
    return Arrays.copyOf(content.toArray(), 1);
  }

  private static Map<Object, Object> asMap(Object[] items) {
    return ContainerAdapter.fill(new LinkedHashMap<>(), items);
  }

  /** The map does not say, so try it on a clone. */
  @SuppressWarnings("unchecked")
  private static boolean isAccessOrdered(Object map) {
    Map<Object, Object> probe = (Map<Object, Object>) ((LinkedHashMap<?, ?>) map).clone();
    ContainerAdapter.fill(probe, new Object[] {"a", 0, "b", 0, "a", 0});
    return probe.keySet().iterator().next().equals("b");
  }

  private static Object anyConstant(Object container) {
    Set<?> keys = container instanceof Map<?, ?> map ? map.keySet() : (Set<?>) container;
    return (keys.isEmpty() ? EnumSet.complementOf((EnumSet<?>) keys) : keys).iterator().next();
  }

  @SuppressWarnings("unchecked")
  private static <E extends Enum<E>> Object emptyEnumSet(Object constant) {
    return EnumSet.noneOf(((E) constant).getDeclaringClass());
  }

  @SuppressWarnings("unchecked")
  private static <E extends Enum<E>> Object emptyEnumMap(Object constant) {
    return new EnumMap<E, Object>(((E) constant).getDeclaringClass());
  }
}
