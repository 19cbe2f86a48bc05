package io.github.stampede.internal.codec;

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
 * The forms that have a number instead of a label. The numbers are stored, so they never change.
 */
// The legacy collections are here because values hold them. A factory that is handed a null throws.
@SuppressWarnings({"JdkObsolete", "NullAway"})
final class BuiltIns {
  static final int NONE = 0;

  private static final @Nullable Form[] BY_CODE = new Form[100];
  private static final IdentityHashMap<Form, Integer> CODES = new IdentityHashMap<>();
  private static final Map<Class<?>, Form> BY_CLASS = new HashMap<>();

  /** Shares a class with {@code List.of}, but tolerates null. */
  static final Form STREAM_LIST =
      new BuiltForm(List.of().getClass(), items -> Arrays.stream(items).toList());

  static {
    add(1, new FilledForm(ArrayList::new));
    add(2, STREAM_LIST);
    add(3, new BuiltForm(List.of().getClass(), List::of), List.of(1).getClass());
    add(4, new FilledForm(HashMap::new));
    add(
        5,
        new FilledForm(
            LinkedHashMap.class,
            setting(Boolean.class, BuiltIns::isAccessOrdered),
            accessOrder -> new LinkedHashMap<>(16, 0.75f, (Boolean) accessOrder)));
    add(
        6,
        new BuiltForm(Map.of().getClass(), items -> Map.copyOf(asMap(items))),
        Map.of(1, 1).getClass());
    add(7, new FilledForm(HashSet::new));
    add(8, new BuiltForm(Set.of().getClass(), Set::of), Set.of(1).getClass());
    add(9, SerialForm.INSTANCE);
    addScalars();
    addCollections();
    addWrappers();
    addHolders();
    addGuava();
  }

  private BuiltIns() {}

  static int code(Form form) {
    return CODES.getOrDefault(form, NONE);
  }

  static Form byCode(int code) {
    Form form = code < BY_CODE.length ? BY_CODE[code] : null;
    if (form == null) {
      throw new UnreadableException("No form has the number " + code);
    }
    return form;
  }

  static @Nullable Form byClass(Class<?> type) {
    return BY_CLASS.get(type);
  }

  private static void addScalars() {
    addAll(
        10,
        Scalar.INTEGER,
        Scalar.SHORT,
        Scalar.BYTE,
        Scalar.CHARACTER,
        Scalar.DOUBLE,
        Scalar.FLOAT,
        Scalar.BIG_DECIMAL,
        Scalar.BIG_INTEGER,
        Scalar.UNIQUE_ID,
        Scalar.RESOURCE_ID,
        Scalar.CURRENCY,
        Scalar.LOCALE,
        Scalar.STRING,
        Scalar.BOOLEAN,
        Scalar.LONG);
    addAll(
        25,
        TimeScalar.INSTANT,
        TimeScalar.DURATION,
        TimeScalar.PERIOD,
        TimeScalar.LOCAL_DATE,
        TimeScalar.LOCAL_TIME,
        TimeScalar.LOCAL_DATE_TIME,
        TimeScalar.OFFSET_TIME,
        TimeScalar.OFFSET_DATE_TIME,
        TimeScalar.ZONED_DATE_TIME,
        TimeScalar.YEAR,
        TimeScalar.YEAR_MONTH,
        TimeScalar.MONTH_DAY,
        TimeScalar.ZONE_OFFSET,
        TimeScalar.ZONE_REGION,
        TimeScalar.DATE,
        TimeScalar.SQL_DATE,
        TimeScalar.SQL_TIME,
        TimeScalar.SQL_TIMESTAMP);
    add(43, new ArrayForm(byte[].class));
  }

  private static void addCollections() {
    add(44, new FilledForm(LinkedList::new));
    add(45, new FilledForm(ArrayDeque::new));
    add(46, new FilledForm(Vector::new));
    add(47, new FilledForm(CopyOnWriteArrayList::new));
    add(48, new FilledForm(LinkedHashSet::new));
    add(49, new FilledForm(ConcurrentHashMap::new));
    FilledForm.Setting comparator =
        setting(
            Comparator.class,
            sorted ->
                sorted instanceof SortedMap<?, ?> map
                    ? map.comparator()
                    : ((SortedSet<?>) sorted).comparator());
    add(
        50,
        new FilledForm(TreeSet.class, comparator, order -> new TreeSet<>((Comparator<?>) order)));
    add(
        51,
        new FilledForm(TreeMap.class, comparator, order -> new TreeMap<>((Comparator<?>) order)));
    add(
        52,
        new FilledForm(
            ConcurrentSkipListMap.class,
            comparator,
            order -> new ConcurrentSkipListMap<>((Comparator<?>) order)));
    // Any one constant names the enum, and passes through the same checks as a key.
    FilledForm.Setting constant = new FilledForm.Setting(key -> key, BuiltIns::anyConstant);
    add(53, new FilledForm(EnumSet.class, constant, BuiltIns::emptyEnumSet));
    add(54, new FilledForm(EnumMap.class, constant, BuiltIns::emptyEnumMap));
    add(
        55,
        new FilledForm(
            LinkedCaseInsensitiveMap.class,
            setting(Locale.class, map -> ((LinkedCaseInsensitiveMap<?>) map).getLocale()),
            locale -> new LinkedCaseInsensitiveMap<>((Locale) locale)));
    add(56, new BuiltForm(Arrays.asList().getClass(), Arrays::asList));
    add(
        57,
        new BuiltForm(
            Collections.singletonList(1).getClass(), items -> Collections.singletonList(items[0])));
    add(
        58,
        new BuiltForm(
            Collections.singleton(1).getClass(), items -> Collections.singleton(items[0])));
    add(
        59,
        new BuiltForm(
            Collections.singletonMap(1, 1).getClass(),
            items -> Collections.singletonMap(items[0], items[1])));
    add(60, new SingletonForm(Collections.emptyList()));
    add(61, new SingletonForm(Collections.emptySet()));
    add(62, new SingletonForm(Collections.emptyMap()));
  }

  private static void addWrappers() {
    add(
        63,
        new WrapperForm<Collection<?>>(
            Collection.class, List.of(), Collections::unmodifiableCollection));
    add(64, new WrapperForm<List<?>>(List.class, new ArrayList<>(), Collections::unmodifiableList));
    add(
        65,
        new WrapperForm<List<?>>(List.class, new LinkedList<>(), Collections::unmodifiableList));
    add(66, new WrapperForm<Set<?>>(Set.class, Set.of(), Collections::unmodifiableSet));
    add(
        67,
        new WrapperForm<SortedSet<?>>(
            SortedSet.class, new TreeSet<>(), Collections::unmodifiableSortedSet));
    add(
        68,
        new WrapperForm<NavigableSet<?>>(
            NavigableSet.class, new TreeSet<>(), Collections::unmodifiableNavigableSet));
    add(69, new WrapperForm<Map<?, ?>>(Map.class, Map.of(), Collections::unmodifiableMap));
    add(
        70,
        new WrapperForm<SortedMap<?, ?>>(
            SortedMap.class, new TreeMap<>(), Collections::unmodifiableSortedMap));
    add(
        71,
        new WrapperForm<NavigableMap<?, ?>>(
            NavigableMap.class, new TreeMap<>(), Collections::unmodifiableNavigableMap));
    add(72, new WrapperForm<List<?>>(List.class, new ArrayList<>(), Collections::synchronizedList));
    add(73, new WrapperForm<Set<?>>(Set.class, Set.of(), Collections::synchronizedSet));
    add(74, new WrapperForm<Map<?, ?>>(Map.class, Map.of(), Collections::synchronizedMap));
  }

  private static void addHolders() {
    add(
        75,
        new TupleForm(
            Optional.class,
            value -> new Object[] {((Optional<?>) value).orElse(null)},
            items -> Optional.ofNullable(items[0])));
    add(
        76,
        new TupleForm(
            OptionalInt.class,
            value -> orNull(((OptionalInt) value).stream().boxed()),
            items -> items[0] == null ? OptionalInt.empty() : OptionalInt.of((Integer) items[0])));
    add(
        77,
        new TupleForm(
            OptionalLong.class,
            value -> orNull(((OptionalLong) value).stream().boxed()),
            items -> items[0] == null ? OptionalLong.empty() : OptionalLong.of((Long) items[0])));
    add(
        78,
        new TupleForm(
            OptionalDouble.class,
            value -> orNull(((OptionalDouble) value).stream().boxed()),
            items ->
                items[0] == null ? OptionalDouble.empty() : OptionalDouble.of((Double) items[0])));
    add(79, entry(Map::entry));
    add(80, entry(AbstractMap.SimpleEntry::new));
    add(81, entry(AbstractMap.SimpleImmutableEntry::new));
    add(82, new SingletonForm(Collections.reverseOrder()));
    add(83, new SingletonForm(String.CASE_INSENSITIVE_ORDER));
    add(84, new SingletonForm(NullValue.INSTANCE));
  }

  private static void addGuava() {
    addGuava(85, "ImmutableList", Collection.class, Arrays::asList);
    addGuava(86, "ImmutableSet", Collection.class, Arrays::asList);
    addGuava(87, "ImmutableMap", Map.class, BuiltIns::asMap);
  }

  private static void addGuava(
      int code, String simpleName, Class<?> source, Function<Object[], Object> gather) {
    String name = "com.google.common.collect." + simpleName;
    ClassLoader loader = BuiltIns.class.getClassLoader();
    if (ClassUtils.isPresent(name, loader)) {
      Class<?> type = ClassUtils.resolveClassName(name, loader);
      Method copyOf = ClassUtils.getMethod(type, "copyOf", source);
      add(
          code,
          new BuiltForm(
              type, items -> ReflectionUtils.invokeMethod(copyOf, null, gather.apply(items))));
    }
  }

  private static void addAll(int firstCode, Form... forms) {
    for (int i = 0; i < forms.length; i++) {
      add(firstCode + i, forms[i]);
    }
  }

  private static void add(int code, Form form, Class<?>... otherClasses) {
    BY_CODE[code] = form;
    CODES.put(form, code);
    BY_CLASS.put(form.type(), form);
    for (Class<?> other : otherClasses) {
      BY_CLASS.put(other, form);
    }
  }

  private static FilledForm.Setting setting(
      Class<?> type, Function<Object, @Nullable Object> getter) {
    return new FilledForm.Setting(key -> DeclaredType.erased(type), getter);
  }

  private static Form entry(BiFunction<Object, Object, Object> factory) {
    return new TupleForm(
        factory.apply(1, 1).getClass(),
        value ->
            new Object[] {((Map.Entry<?, ?>) value).getKey(), ((Map.Entry<?, ?>) value).getValue()},
        items -> factory.apply(items[0], items[1]));
  }

  private static Object[] orNull(Stream<?> content) {
    return Arrays.copyOf(content.toArray(), 1);
  }

  private static Map<Object, Object> asMap(Object[] items) {
    return ContainerForm.fill(new LinkedHashMap<>(), items);
  }

  /** The map does not say, so try it on a clone. */
  @SuppressWarnings("unchecked")
  private static boolean isAccessOrdered(Object map) {
    Map<Object, Object> probe = (Map<Object, Object>) ((LinkedHashMap<?, ?>) map).clone();
    ContainerForm.fill(probe, new Object[] {"a", 0, "b", 0, "a", 0});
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
