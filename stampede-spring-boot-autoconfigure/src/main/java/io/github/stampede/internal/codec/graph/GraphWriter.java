package io.github.stampede.internal.codec.graph;

import io.github.stampede.internal.codec.graph.json.TokenWriter;
import io.github.stampede.internal.codec.type.BodySerializer;
import io.github.stampede.internal.codec.type.ClassAllowList;
import io.github.stampede.internal.codec.type.EncodingException;
import io.github.stampede.internal.codec.type.Fields;
import io.github.stampede.internal.codec.type.HibernateValues;
import io.github.stampede.internal.core.Codec;
import java.io.Serializable;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.IdentityHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Writes one value. Each object is written once, however often the value refers to it. */
final class GraphWriter {
  private final IdentityHashMap<Object, Integer> ids = new IdentityHashMap<>();
  private final List<Object> objects = new ArrayList<>();
  private final List<TypeAdapter> labels = new ArrayList<>();

  /** The ids of the objects that are being written. */
  private final BitSet open = new BitSet();

  /** The transient fields that were written with text or bytes in them. */
  private final List<Field> transientTexts = new ArrayList<>();

  private final TransientPolicy transients;
  private TokenWriter json;
  private ClassAllowList allowList;

  /** How many strings, byte arrays and char arrays have been written. */
  private int texts;

  /** How many transient fields that may be stored as null enclose what is being written. */
  private int optional;

  private int depth;
  private boolean immutable = true;

  GraphWriter(TokenWriter json, ClassAllowList allowList, TransientPolicy transients) {
    this.transients = transients;
    this.json = json;
    this.allowList = allowList;
  }

  TokenWriter json() {
    return json;
  }

  ClassAllowList allowList() {
    return allowList;
  }

  /** Writes a whole value, and reads it back to check that a hit would get the same. */
  Codec.Encoded writeRoot(Object value, DeclaredPosition position) {
    write(value, position);
    byte[] body = json.finishAsBytes();
    new GraphReader(body, 0, body.length, allowList, new RoundTripCheck(objects))
        .readRoot(position);
    transientTexts.forEach(transients::stored);
    return new Codec.Encoded(body, immutable);
  }

  void write(@Nullable Object value, @Nullable LeafAdapter exact, DeclaredPosition position) {
    if (value == null || exact == null) {
      write(value, position);
    } else if (value instanceof Enum<?> || value.getClass() == exact.type()) {
      texts += value instanceof String ? 1 : 0;
      exact.write(json, value);
    } else {
      throw EncodingException.of(
          value.getClass(), "extends a JDK value type. Use " + exact.type().getName() + " itself.");
    }
  }

  void write(@Nullable Object value, DeclaredPosition position) {
    if (value instanceof CharSequence || value instanceof byte[] || value instanceof char[]) {
      texts++;
    }
    if (value == null) {
      json.literal("null");
    } else if (value instanceof String text) {
      position.accept(text);
      json.string(text);
    } else if (value instanceof Long || value instanceof Boolean) {
      json.literal(position.accept(value).toString());
    } else if (!writeReference(value)) {
      writeNew(value, position);
    }
  }

  private void writeNew(Object value, DeclaredPosition position) {
    if (allowList.allowsUnfetched() && HibernateValues.isUnfetched(value)) {
      writeAs(JdkStreamAdapter.INSTANCE, value, position);
      return;
    }
    Object plain = HibernateValues.unwrap(value);
    if (!writeReference(plain)) {
      TypeAdapter adapter = TypeAdapters.ofValue(plain);
      if (!(adapter instanceof LeafAdapter)) {
        ids.put(value, objects.size());
      }
      writeAs(adapter, plain, position);
    }
  }

  private void writeAs(TypeAdapter adapter, Object value, DeclaredPosition position) {
    DeclaredPosition.Binding binding = position.bind(adapter);
    if (binding.trusted) {
      allowList.note(adapter.type());
    } else {
      allowList.admit(adapter.type());
    }
    if (optional > 0
        && adapter instanceof ObjectAdapter
        && !(value instanceof Serializable)
        && value.getClass() != Object.class) {
      throw EncodingException.of(adapter.type(), "is likely a service, not data.");
    }
    immutable &= !adapter.mutable();
    json.open();
    writeTag(binding);
    if (adapter instanceof LeafAdapter leaf) {
      leaf.write(json, value);
    } else {
      if (++depth > BodySerializer.MAX_DEPTH) {
        throw EncodingException.tooDeep();
      }
      int id = objects.size();
      objects.add(value);
      ids.put(value, id);
      open.set(id);
      adapter.write(this, value, binding.parts);
      open.clear(id);
      depth--;
    }
    json.close();
  }

  /** Writes, in place of an object's fields, the name of the static field that holds it. */
  void constant(String name) {
    immutable = false;
    // No field is written as a JSON object, so an empty one is the mark.
    json.literal("{}");
    json.string(name);
  }

  void writeTransient(StoredField member, Object owner, DeclaredPosition position) {
    int textsBefore = texts;
    if (transients.drops()) {
      immutable = false;
      write(Fields.blank(member.field()), member.leaf(), position);
    } else if (owner instanceof Serializable && member.leaf() == null) {
      writeOrNull(() -> member.write(this, owner, position));
    } else {
      member.write(this, owner, position);
    }
    if (texts > textsBefore) {
      transientTexts.add(member.field());
    }
  }

  /** Writes a part that its owner can do without, or null if the part cannot be stored. */
  private void writeOrNull(Runnable part) {
    int textCount = texts;
    int transientCount = transientTexts.size();
    TokenWriter outerJson = json;
    int objectCount = objects.size();
    int labelCount = labels.size();
    int outerDepth = depth;
    ClassAllowList outerAllowList = allowList;
    allowList = allowList.forOptionalPart();
    json = json.draft();
    optional++;
    try {
      part.run();
      outerJson.literal(json.finish());
      labels
          .subList(labelCount, labels.size())
          .forEach(adapter -> outerAllowList.note(adapter.type()));
    } catch (EncodingException unstorable) {
      if (json.isTooLarge() || outerJson.isTooLarge()) {
        throw unstorable;
      }

      ids.values().removeIf(id -> id >= objectCount);
      open.clear(objectCount, objects.size());
      objects.subList(objectCount, objects.size()).clear();
      labels.subList(labelCount, labels.size()).clear();
      transientTexts.subList(transientCount, transientTexts.size()).clear();
      texts = textCount;
      depth = outerDepth;
      immutable = false;
      outerJson.literal("null");
    } finally {
      json = outerJson;
      optional--;
      allowList = outerAllowList;
    }
  }

  /**
   * Java serialization has its own references, so it would duplicate an object that encloses it.
   */
  void requireNotEnclosing(Object part) {
    Integer id = ids.get(part);
    if (id != null && open.get(id) && id != objects.size() - 1) {
      throw EncodingException.unsupportedCycle();
    }
  }

  private boolean writeReference(Object value) {
    Integer id = ids.get(value);
    if (id != null) {
      json.open();
      json.numbers(GraphSerializer.REFERENCE, id);
      json.close();
    }
    return id != null;
  }

  private void writeTag(DeclaredPosition.Binding binding) {
    if (binding.label.isEmpty()) {
      json.number(BuiltInAdapters.code(binding.adapter));
      return;
    }
    int index = labels.indexOf(binding.adapter);
    if (index < 0) {
      labels.add(binding.adapter);
      json.string(binding.label);
    } else {
      json.number(-1L - index);
    }
  }
}
