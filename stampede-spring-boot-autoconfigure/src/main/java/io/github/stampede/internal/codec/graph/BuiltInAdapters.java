package io.github.stampede.internal.codec.graph;

import io.github.stampede.internal.codec.graph.MutableContainerAdapter.Setting;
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
import java.util.Map.Entry;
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
import java.util.function.BinaryOperator;
import java.util.function.Function;
import java.util.function.Supplier;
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
    addMutable(1, ArrayList::new);
    add(2, STREAM_LIST);
    addFixed(3, List::of, List.of(), List.of(1));
    addMutable(4, HashMap::new);
    addMutable(
        5,
        LinkedHashMap.class,
        Setting.of(Boolean.class, BuiltInAdapters::isAccessOrdered),
        accessOrder -> new LinkedHashMap<>(16, 0.75f, (Boolean) accessOrder));
    addFixed(6, items -> Map.copyOf(asMap(items)), Map.of(), Map.of(1, 1));
    addMutable(7, HashSet::new);
    addFixed(8, Set::of, Set.of(), Set.of(1));
    add(9, JdkStreamAdapter.INSTANCE);
    addAll(10, ScalarAdapter.values());
    addAll(25, TimeAdapter.values());
    add(43, new ArrayAdapter(byte[].class));
    addCollections();
    addWrappers();
    addHolders();
    addGuava(85, "ImmutableList", Collection.class, Arrays::asList);
    addGuava(86, "ImmutableSet", Collection.class, Arrays::asList);
    addGuava(87, "ImmutableMap", Map.class, BuiltInAdapters::asMap);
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
    addMutable(44, LinkedList::new);
    addMutable(45, ArrayDeque::new);
    addMutable(46, Vector::new);
    addMutable(47, CopyOnWriteArrayList::new);
    addMutable(48, LinkedHashSet::new);
    addMutable(49, ConcurrentHashMap::new);
    addSorted(50, TreeSet.class, TreeSet::new);
    addSorted(51, TreeMap.class, TreeMap::new);
    addSorted(52, ConcurrentSkipListMap.class, ConcurrentSkipListMap::new);
    // Any one constant names the enum, and passes through the same checks as a key.
    Setting constant = new Setting(key -> key, BuiltInAdapters::anyConstant);
    addMutable(53, EnumSet.class, constant, BuiltInAdapters::emptyEnumSet);
    addMutable(54, EnumMap.class, constant, BuiltInAdapters::emptyEnumMap);
    addMutable(
        55,
        LinkedCaseInsensitiveMap.class,
        Setting.of(Locale.class, map -> ((LinkedCaseInsensitiveMap<?>) map).getLocale()),
        locale -> new LinkedCaseInsensitiveMap<>((Locale) locale));
    addFixed(56, Arrays::asList, Arrays.asList());
    addFixed(57, items -> Collections.singletonList(items[0]), Collections.singletonList(1));
    addFixed(58, items -> Collections.singleton(items[0]), Collections.singleton(1));
    addFixed(
        59, pair -> Collections.singletonMap(pair[0], pair[1]), Collections.singletonMap(1, 1));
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
    addOptional(75, Optional.empty(), Optional::get, Optional::of);
    addOptional(76, OptionalInt.empty(), OptionalInt::getAsInt, OptionalInt::of);
    addOptional(77, OptionalLong.empty(), OptionalLong::getAsLong, OptionalLong::of);
    addOptional(78, OptionalDouble.empty(), OptionalDouble::getAsDouble, OptionalDouble::of);
    addEntry(79, Map::entry);
    addEntry(80, AbstractMap.SimpleEntry::new);
    addEntry(81, AbstractMap.SimpleImmutableEntry::new);
    add(82, new SingletonAdapter(Collections.reverseOrder()));
    add(83, new SingletonAdapter(String.CASE_INSENSITIVE_ORDER));
    add(84, new SingletonAdapter(NullValue.INSTANCE));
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

  private static void add(int code, TypeAdapter adapter) {
    BY_CODE[code] = adapter;
    CODES.put(adapter, code);
    BY_CLASS.put(adapter.type(), adapter);
  }

  private static void addMutable(int code, Supplier<Object> factory) {
    addMutable(code, factory.get().getClass(), null, unused -> factory.get());
  }

  private static void addMutable(
      int code, Class<?> type, @Nullable Setting setting, Function<Object, Object> factory) {
    add(code, new MutableContainerAdapter(type, setting, factory));
  }

  private static void addSorted(int code, Class<?> type, Function<Comparator<?>, Object> factory) {
    Setting comparator = Setting.of(Comparator.class, BuiltInAdapters::comparatorOf);
    addMutable(code, type, comparator, order -> factory.apply((Comparator<?>) order));
  }

  /** The builder's classes are private to the JDK, so a sample of each names it. */
  private static void addFixed(int code, Function<Object[], Object> builder, Object... samples) {
    TypeAdapter adapter = new FixedContainerAdapter(samples[0].getClass(), builder);
    add(code, adapter);
    for (Object sample : samples) {
      BY_CLASS.put(sample.getClass(), adapter);
    }
  }

  /** An optional is stored as its content, or as null if it is empty. */
  @SuppressWarnings("unchecked") // A content of another class throws, and the value is unreadable.
  private static <T, C> void addOptional(int code, T empty, Function<T, C> get, Function<C, T> of) {
    add(
        code,
        new TupleAdapter(
            empty.getClass(),
            value -> new Object[] {empty.equals(value) ? null : get.apply((T) value)},
            items -> items[0] == null ? empty : of.apply((C) items[0])));
  }

  private static void addEntry(int code, BinaryOperator<Object> factory) {
    Function<Object, Object[]> split =
        entry -> new Object[] {((Entry<?, ?>) entry).getKey(), ((Entry<?, ?>) entry).getValue()};
    Class<?> type = factory.apply(1, 1).getClass();
    add(code, new TupleAdapter(type, split, items -> factory.apply(items[0], items[1])));
  }

  private static @Nullable Comparator<?> comparatorOf(Object sorted) {
    return sorted instanceof SortedMap<?, ?> map
        ? map.comparator()
        : ((SortedSet<?>) sorted).comparator();
  }

  private static Map<Object, Object> asMap(Object[] items) {
    return ContainerAdapter.fill(new LinkedHashMap<>(), items);
  }

  /** LinkedHashMap has no getter for this, so see whether a second put moves a key in a clone. */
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
