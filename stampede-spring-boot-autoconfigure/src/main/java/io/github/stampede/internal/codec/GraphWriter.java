package io.github.stampede.internal.codec;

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
  private final List<Form> labels = new ArrayList<>();

  /** The ids of the objects that are being written. */
  private final BitSet open = new BitSet();

  /** The transient fields that were written with text or bytes in them. */
  private final List<Field> transientTexts = new ArrayList<>();

  private final boolean dropsTransient;
  private TokenWriter json;
  private Trust trust;

  /** How many strings, byte arrays and char arrays have been written. */
  private int texts;

  private int depth;
  private int optional;
  private boolean immutable = true;

  GraphWriter(TokenWriter json, Trust trust, boolean dropsTransient) {
    this.dropsTransient = dropsTransient;
    this.json = json;
    this.trust = trust;
  }

  TokenWriter json() {
    return json;
  }

  Trust trust() {
    return trust;
  }

  /** The objects written, by id. */
  List<Object> objects() {
    return objects;
  }

  List<Field> transientTexts() {
    return transientTexts;
  }

  boolean immutable() {
    return immutable;
  }

  void write(@Nullable Object value, @Nullable Leaf exact, Slot slot) {
    if (value == null || exact == null) {
      write(value, slot);
    } else if (value instanceof Enum<?> || value.getClass() == exact.type()) {
      texts += value instanceof String ? 1 : 0;
      exact.write(json, value);
    } else {
      throw Refusal.of(
          value.getClass(), "extends a JDK value type. Use " + exact.type().getName() + " itself.");
    }
  }

  void write(@Nullable Object value, Slot slot) {
    if (value instanceof CharSequence || value instanceof byte[] || value instanceof char[]) {
      texts++;
    }
    if (value == null) {
      json.literal("null");
    } else if (value instanceof String text) {
      slot.accept(text);
      json.string(text);
    } else if (value instanceof Long || value instanceof Boolean) {
      json.literal(slot.accept(value).toString());
    } else if (!writeReference(value)) {
      writeNew(value, slot);
    }
  }

  private void writeNew(Object value, Slot slot) {
    if (trust.allowsUnfetched() && HibernateValues.isUnfetched(value)) {
      writeAs(SerialForm.INSTANCE, value, slot);
      return;
    }
    Object plain = HibernateValues.unwrap(value);
    if (!writeReference(plain)) {
      Form form = Forms.ofValue(plain);
      if (!(form instanceof Leaf)) {
        ids.put(value, objects.size());
      }
      writeAs(form, plain, slot);
    }
  }

  private void writeAs(Form form, Object value, Slot slot) {
    Slot.Binding binding = slot.bind(form);
    if (binding.trusted) {
      trust.note(form.type());
    } else {
      trust.admit(form.type());
    }
    if (optional > 0
        && form instanceof ObjectForm
        && !(value instanceof Serializable)
        && value.getClass() != Object.class) {
      throw Refusal.of(form.type(), "is likely a service, not data.");
    }
    immutable &= !form.mutable();
    json.open();
    writeTag(binding);
    if (form instanceof Leaf leaf) {
      leaf.write(json, value);
    } else {
      if (++depth > JsonFormat.MAX_DEPTH) {
        throw Refusal.tooDeep();
      }
      int id = objects.size();
      objects.add(value);
      ids.put(value, id);
      open.set(id);
      form.write(this, value, binding.parts);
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

  void writeTransient(Member member, Object owner, Slot slot) {
    int textsBefore = texts;
    if (dropsTransient) {
      immutable = false;
      write(Fields.blank(member.field()), member.leaf(), slot);
    } else if (owner instanceof Serializable && member.leaf() == null) {
      writeOrNull(() -> member.write(this, owner, slot));
    } else {
      member.write(this, owner, slot);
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
    Trust outerTrust = trust;
    trust = trust.enforced();
    json = json.draft();
    optional++;
    try {
      part.run();
      outerJson.literal(json.finish());
      labels.subList(labelCount, labels.size()).forEach(form -> outerTrust.note(form.type()));
    } catch (Refusal unstorable) {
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
      trust = outerTrust;
    }
  }

  /**
   * Java serialization has its own references, so it would duplicate an object that encloses it.
   */
  void requireNotEnclosing(Object part) {
    Integer id = ids.get(part);
    if (id != null && open.get(id) && id != objects.size() - 1) {
      throw Refusal.tangled();
    }
  }

  private boolean writeReference(Object value) {
    Integer id = ids.get(value);
    if (id != null) {
      json.open();
      json.numbers(JsonFormat.REFERENCE, id);
      json.close();
    }
    return id != null;
  }

  private void writeTag(Slot.Binding binding) {
    if (binding.label.isEmpty()) {
      json.number(BuiltIns.code(binding.form));
      return;
    }
    int index = labels.indexOf(binding.form);
    if (index < 0) {
      labels.add(binding.form);
      json.string(binding.label);
    } else {
      json.number(-1L - index);
    }
  }
}
