package io.github.stampede.internal.codec.graph;

import com.fasterxml.jackson.core.JsonToken;
import io.github.stampede.internal.codec.graph.json.TokenReader;
import io.github.stampede.internal.codec.type.BodySerializer;
import io.github.stampede.internal.codec.type.ClassAllowList;
import io.github.stampede.internal.codec.type.EncodingException;
import io.github.stampede.internal.codec.type.TypeCheck;
import io.github.stampede.internal.core.Codec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Reads one value, checking each part against its position before anything of it is built. */
final class GraphReader {

  /** Shared references can make hashing exponential, so the work it may cause is capped. */
  private static final long MAX_HASHED_PER_BYTE = 1_000;

  private static final long MAX_WEIGHT = Integer.MAX_VALUE;

  private final TokenReader json;
  private final ClassAllowList allowList;
  private final @Nullable RoundTripCheck roundTrip;
  private final List<TypeAdapter> labels = new ArrayList<>();

  private @Nullable Object[] objects = new Object[16];

  /** For each finished object, how many objects a hash of it could visit; zero until then. */
  private int[] weights = new int[16];

  private int objectCount;
  private int current;
  private int depth;
  private long weight;
  private long hashBudget;
  private int itemBudget;
  private boolean immutable = true;
  private @Nullable List<Runnable> afterwards;
  private @Nullable TypeCheck typeCheck;

  GraphReader(
      byte[] bytes,
      int offset,
      int length,
      ClassAllowList allowList,
      @Nullable RoundTripCheck roundTrip) {
    this.json = new TokenReader(bytes, offset, length);
    this.allowList = allowList;
    this.roundTrip = roundTrip;
    this.itemBudget = length;
    this.hashBudget = MAX_HASHED_PER_BYTE * length;
  }

  TokenReader json() {
    return json;
  }

  ClassAllowList allowList() {
    return allowList;
  }

  boolean isRoundTripCheck() {
    return roundTrip != null;
  }

  Codec.Decoded readRoot(DeclaredPosition position) {
    Object value;
    try (json) {
      value = read(position);
      if (value == null || !json.isAtEnd()) {
        throw TokenReader.malformed();
      }
    }
    if (afterwards != null) {
      afterwards.forEach(Runnable::run);
    }
    if (roundTrip != null) {
      roundTrip.compare(objects, this);
    }
    return new Codec.Decoded(value, immutable);
  }

  @Nullable Object read(@Nullable LeafAdapter exact, DeclaredPosition position) {
    if (exact == null) {
      return read(position);
    }
    if (json.skipIf(JsonToken.VALUE_NULL)) {
      return null;
    }
    return exact == ScalarAdapter.STRING ? json.string() : exact.read(json);
  }

  @Nullable Object read(DeclaredPosition position) {
    weight++;
    return switch (json.peek()) {
      case START_ARRAY -> readTagged(position);
      case VALUE_STRING -> position.accept(json.string());
      case VALUE_TRUE, VALUE_FALSE -> position.accept(json.bool());
      default -> json.skipIf(JsonToken.VALUE_NULL) ? null : position.accept(json.number());
    };
  }

  /** Reads a value that is about to be hashed or compared. */
  @Nullable Object readKey(DeclaredPosition position) {
    long before = weight;
    Object key = read(position);
    hashBudget -= weight - before;
    if (hashBudget < 0) {
      throw new EncodingException(
          null, "Its keys share too many parts to be hashed quickly. Use simpler keys.");
    }
    return key;
  }

  /**
   * Reads a number of items. Each takes a byte or more, so all counts together cannot pass the
   * length.
   */
  int count() {
    int count = json.integer();
    if (count < 0 || count > itemBudget) {
      throw TokenReader.malformed();
    }
    itemBudget -= count;
    return count;
  }

  /** Reads the name of a constant, if one stands in place of the object's fields. */
  @Nullable String constant() {
    if (!json.skipIf(JsonToken.START_OBJECT)) {
      return null;
    }
    json.skip(JsonToken.END_OBJECT);
    immutable = false;
    return json.string();
  }

  /** Lets the parts of the object that is being read refer back to it. */
  <T> T publish(T unfinished) {
    objects[current] = unfinished;
    return unfinished;
  }

  boolean sawCycle() {
    return afterwards != null;
  }

  /** Runs a step once every object on a cycle is complete. */
  void afterwards(Runnable step) {
    Objects.requireNonNull(afterwards).add(step);
  }

  private Object readTagged(DeclaredPosition position) {
    json.skip(JsonToken.START_ARRAY);
    Object value;
    if (json.peek() == JsonToken.VALUE_STRING) {
      DeclaredPosition.Binding binding = position.bindLabel(json, allowList);
      labels.add(binding.adapter);
      value = readContents(binding);
    } else {
      int tag = json.integer();
      value =
          tag == GraphSerializer.REFERENCE
              ? readReference(position)
              : readContents(
                  position.bind(tag < 0 ? labels.get(-1 - tag) : BuiltInAdapters.byCode(tag)));
    }
    json.skip(JsonToken.END_ARRAY);
    return value;
  }

  private Object readContents(DeclaredPosition.Binding binding) {
    TypeAdapter adapter = binding.adapter;
    if (!binding.trusted) {
      allowList.require(adapter.type());
    }
    immutable &= !binding.mutable;
    if (binding.leaf != null) {
      return binding.leaf.read(json);
    }
    if (++depth > BodySerializer.MAX_DEPTH) {
      throw EncodingException.tooDeep();
    }
    if (objectCount == objects.length) {
      objects = Arrays.copyOf(objects, 2 * objectCount);
      weights = Arrays.copyOf(weights, 2 * objectCount);
    }
    int outer = current;
    int id = objectCount++;
    long before = weight;
    current = id;
    Object value = adapter.read(this, binding.parts);
    if (adapter instanceof ObjectAdapter) {
      // Entities form dense graphs, but hash by id or identity.
      weight = before;
    }
    objects[id] = value;
    weights[id] = (int) Math.min(MAX_WEIGHT, 1 + weight - before);
    current = outer;
    depth--;
    return value;
  }

  private Object readReference(DeclaredPosition position) {
    int id = Objects.checkIndex(json.integer(), objectCount);
    Object value = objects[id];
    if (value == null) {
      throw EncodingException.unsupportedCycle();
    }
    if (weights[id] == 0 && afterwards == null) {
      afterwards = new ArrayList<>();
    }
    weight += weights[id];
    if (typeCheck == null) {
      typeCheck = new TypeCheck();
    }
    // It was read under another position, whose type arguments may differ.
    TypeCheck check = typeCheck;
    if (weights[id] == 0) {
      afterwards(() -> check.require(value, position.type()));
    } else {
      check.require(value, position.type());
    }
    return position.accept(value);
  }
}
