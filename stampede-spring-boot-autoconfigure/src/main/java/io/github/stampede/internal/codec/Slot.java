package io.github.stampede.internal.codec;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** A position in a value. It knows what may stand there, and remembers what it has worked out. */
final class Slot {
  /** A form that fits the slot, with the slots of its parts. */
  static final class Binding {
    final Form form;
    final Slot[] parts;
    // Copied from the form, to spare each object of a hit two virtual calls.
    final boolean mutable;
    final @Nullable Leaf leaf;

    /** Declared here or trusted anywhere. */
    final boolean trusted;

    /** The name and fingerprint of the class; empty for a built-in form. */
    final String label;

    private Binding(Form form, Slot[] parts, boolean trusted, String label) {
      this.form = form;
      this.parts = parts;
      this.mutable = form.mutable();
      this.leaf = form instanceof Leaf simple ? simple : null;
      this.trusted = trusted;
      this.label = label;
    }
  }

  private final DeclaredType type;
  private final Class<?> raw;
  private final Slots slots;
  private final Map<String, Class<?>> declared;
  private final Map<Form, Binding> byForm = new ConcurrentHashMap<>();
  private final Map<String, Binding> byLabel = new ConcurrentHashMap<>();

  // Most slots only ever hold one class. The race on this field is benign: a binding is immutable.
  private @Nullable Binding last;

  Slot(DeclaredType type, Slots slots) {
    this.type = type;
    this.raw = type.raw();
    this.slots = slots;
    this.declared = type.declaredClasses();
  }

  DeclaredType type() {
    return type;
  }

  /** Checks a value that has no parts. */
  Object accept(Object value) {
    if (!raw.isInstance(value)) {
      throw Refusal.misfit(value.getClass(), type);
    }
    return value;
  }

  Binding bind(Form form) {
    Binding binding = last;
    if (binding == null || binding.form != form) {
      binding = byForm.computeIfAbsent(form, this::create);
      last = binding;
    }
    return binding;
  }

  /** Binds the class that a label names, if that is the same version as the local one. */
  Binding bindLabel(String label, Trust trust) {
    Binding binding = last;
    if (binding != null && !label.isEmpty() && binding.label.equals(label)) {
      return binding;
    }
    binding = byLabel.get(label);
    if (binding == null) {
      Class<?> named =
          trust.load(label.substring(0, Math.max(0, label.lastIndexOf(':'))), declared);
      if (!raw.isAssignableFrom(named)) {
        throw Refusal.misfit(named, type);
      }
      Form form = Forms.of(named);
      if (BuiltIns.code(form) != BuiltIns.NONE || !Fingerprint.label(named).equals(label)) {
        throw Refusal.of(
            named, "differs from the version that was stored. Declare it as the return type.");
      }
      binding = bind(form);
      byLabel.put(label, binding);
    }
    last = binding;
    return binding;
  }

  private Binding create(Form form) {
    // What Java serialization yields is only known, and checked, once it has been read.
    DeclaredType self = form == SerialForm.INSTANCE ? type : type.narrow(form.type());
    if (self == null) {
      throw Refusal.misfit(form.type(), type);
    }
    Slot[] parts = form.parts(self).stream().map(slots::of).toArray(Slot[]::new);
    if (BuiltIns.code(form) != BuiltIns.NONE) {
      return new Binding(form, parts, true, "");
    }
    Class<?> element = form.type();
    while (element.isArray()) {
      element = element.getComponentType();
    }
    boolean trusted = declared.containsValue(element) || slots.trusts(form.type());
    return new Binding(form, parts, trusted, Fingerprint.label(form.type()));
  }
}
