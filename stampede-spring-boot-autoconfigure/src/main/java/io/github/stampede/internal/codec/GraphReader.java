package io.github.stampede.internal.codec;

import com.fasterxml.jackson.core.JsonToken;
import io.github.stampede.internal.core.Codec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Reads one value, checking each part against its slot before anything of it is built. */
final class GraphReader {

  /** Shared references can make hashing exponential, so the work it may cause is capped. */
  private static final long MAX_HASHED_PER_BYTE = 1_000;

  private static final long MAX_WEIGHT = Integer.MAX_VALUE;

  private final TokenReader json;
  private final Trust trust;
  private final @Nullable Trial trial;
  private final List<Form> labels = new ArrayList<>();

  private @Nullable Object[] objects = new Object[32];

  /** For each finished object, how many objects a hash of it could visit; zero until then. */
  private int[] weights = new int[32];

  private int objectCount;
  private int current;
  private int depth;
  private long weight;
  private long hashBudget;
  private int itemBudget;
  private boolean immutable = true;
  private @Nullable List<Runnable> afterwards;
  private @Nullable Fit fit;

  GraphReader(byte[] bytes, int offset, int length, Trust trust, @Nullable Trial trial) {
    this.json = new TokenReader(bytes, offset, length);
    this.trust = trust;
    this.trial = trial;
    this.itemBudget = length;
    this.hashBudget = MAX_HASHED_PER_BYTE * length;
  }

  TokenReader json() {
    return json;
  }

  Trust trust() {
    return trust;
  }

  boolean isTrial() {
    return trial != null;
  }

  Codec.Decoded readRoot(Slot slot) {
    Object value;
    try (json) {
      value = read(slot);
      if (value == null || !json.isAtEnd()) {
        throw TokenReader.malformed();
      }
    }
    if (afterwards != null) {
      afterwards.forEach(Runnable::run);
    }
    if (trial != null) {
      trial.compare(objects, this);
    }
    return new Codec.Decoded(value, immutable);
  }

  @Nullable Object read(@Nullable Leaf exact, Slot slot) {
    if (exact == null) {
      return read(slot);
    }
    if (json.skipIf(JsonToken.VALUE_NULL)) {
      return null;
    }
    return exact == Scalar.STRING ? json.string() : exact.read(json);
  }

  @Nullable Object read(Slot slot) {
    weight++;
    return switch (json.peek()) {
      case START_ARRAY -> readTagged(slot);
      case VALUE_STRING -> slot.accept(json.string());
      case VALUE_TRUE, VALUE_FALSE -> slot.accept(json.bool());
      default -> json.skipIf(JsonToken.VALUE_NULL) ? null : slot.accept(json.number());
    };
  }

  /** Reads a value that is about to be hashed or compared. */
  @Nullable Object readKey(Slot slot) {
    long before = weight;
    Object key = read(slot);
    hashBudget -= weight - before;
    if (hashBudget < 0) {
      throw new Refusal(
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

  private Object readTagged(Slot slot) {
    json.skip(JsonToken.START_ARRAY);
    Object value;
    if (json.peek() == JsonToken.VALUE_STRING) {
      Slot.Binding binding = slot.bindLabel(json.string(), trust);
      labels.add(binding.form);
      value = readContents(binding);
    } else {
      int tag = json.integer();
      value =
          tag == JsonFormat.REFERENCE
              ? readReference(slot)
              : readContents(slot.bind(tag < 0 ? labels.get(-1 - tag) : BuiltIns.byCode(tag)));
    }
    json.skip(JsonToken.END_ARRAY);
    return value;
  }

  private Object readContents(Slot.Binding binding) {
    Form form = binding.form;
    if (!binding.trusted) {
      trust.require(form.type());
    }
    immutable &= !binding.mutable;
    if (binding.leaf != null) {
      return binding.leaf.read(json);
    }
    if (++depth > JsonFormat.MAX_DEPTH) {
      throw Refusal.tooDeep();
    }
    if (objectCount == objects.length) {
      objects = Arrays.copyOf(objects, 2 * objectCount);
      weights = Arrays.copyOf(weights, 2 * objectCount);
    }
    int outer = current;
    int id = objectCount++;
    long before = weight;
    current = id;
    Object value = form.read(this, binding.parts);
    if (form instanceof ObjectForm) {
      // Entities form dense graphs, but hash by id or identity.
      weight = before;
    }
    objects[id] = value;
    weights[id] = (int) Math.min(MAX_WEIGHT, 1 + weight - before);
    current = outer;
    depth--;
    return value;
  }

  private Object readReference(Slot slot) {
    int id = Objects.checkIndex(json.integer(), objectCount);
    Object value = objects[id];
    if (value == null) {
      throw Refusal.tangled();
    }
    if (weights[id] == 0 && afterwards == null) {
      afterwards = new ArrayList<>();
    }
    weight += weights[id];
    if (fit == null) {
      fit = new Fit();
    }
    // It was read under another slot, whose type arguments may differ.
    Fit check = fit;
    if (weights[id] == 0) {
      afterwards(() -> check.require(value, slot.type()));
    } else {
      check.require(value, slot.type());
    }
    return slot.accept(value);
  }
}
