package io.github.stampede.internal.codec.graph;

import io.github.stampede.internal.codec.graph.json.TokenReader;
import io.github.stampede.internal.codec.type.ClassAllowList;
import io.github.stampede.internal.codec.type.Classes;
import io.github.stampede.internal.codec.type.DeclaredType;
import io.github.stampede.internal.codec.type.EncodingException;
import io.github.stampede.internal.codec.type.Fingerprint;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * A place in a value that has a declared type, such as a field or a list's items. It checks which
 * classes fit there, and caches the result for each.
 */
final class DeclaredPosition {
  /** An adapter that fits the position, with the positions of its parts. */
  static final class Binding {
    final TypeAdapter adapter;
    final DeclaredPosition[] parts;
    // Copied from the adapter, to spare each object of a hit two virtual calls.
    final boolean mutable;
    final @Nullable LeafAdapter leaf;

    /** Declared here or trusted anywhere. */
    final boolean trusted;

    /** The name and fingerprint of the class; empty for a built-in adapter. */
    final String label;

    private final char[] labelChars;

    private Binding(TypeAdapter adapter, DeclaredPosition[] parts, boolean trusted, String label) {
      this.adapter = adapter;
      this.parts = parts;
      this.mutable = adapter.mutable();
      this.leaf = adapter instanceof LeafAdapter simple ? simple : null;
      this.trusted = trusted;
      this.label = label;
      this.labelChars = label.toCharArray();
    }
  }

  private final DeclaredType type;
  private final Class<?> raw;
  private final DeclaredPositions positions;
  private final Map<String, Class<?>> declared;
  private final Map<TypeAdapter, Binding> byAdapter = new ConcurrentHashMap<>();
  private final Map<String, Binding> byLabel = new ConcurrentHashMap<>();

  // Most positions only ever hold one class. The race on this field is benign: a binding is
  // immutable.
  private @Nullable Binding last;

  DeclaredPosition(DeclaredType type, DeclaredPositions positions) {
    this.type = type;
    this.raw = type.raw();
    this.positions = positions;
    this.declared = type.declaredClasses();
  }

  DeclaredType type() {
    return type;
  }

  /** Checks a value that has no parts. */
  Object accept(Object value) {
    if (!raw.isInstance(value)) {
      throw EncodingException.wrongType(value.getClass(), type);
    }
    return value;
  }

  Binding bind(TypeAdapter adapter) {
    Binding binding = last;
    if (binding == null || binding.adapter != adapter) {
      binding = byAdapter.computeIfAbsent(adapter, this::create);
      last = binding;
    }
    return binding;
  }

  /** Binds the class that the next label names, if that is the same version as the local one. */
  Binding bindLabel(TokenReader json, ClassAllowList allowList) {
    Binding binding = last;
    if (binding != null && !binding.label.isEmpty() && json.skipIf(binding.labelChars)) {
      return binding;
    }
    String label = json.string();
    binding = byLabel.get(label);
    if (binding == null) {
      Class<?> named =
          allowList.load(label.substring(0, Math.max(0, label.lastIndexOf(':'))), declared);
      if (!raw.isAssignableFrom(named)) {
        throw EncodingException.wrongType(named, type);
      }
      TypeAdapter adapter = TypeAdapters.of(named);
      if (BuiltInAdapters.code(adapter) != BuiltInAdapters.NONE
          || !Fingerprint.label(named).equals(label)) {
        throw EncodingException.of(
            named, "differs from the version that was stored. Declare it as the return type.");
      }
      binding = bind(adapter);
      byLabel.put(label, binding);
    }
    last = binding;
    return binding;
  }

  private Binding create(TypeAdapter adapter) {
    // What Java serialization yields is only known, and checked, once it has been read.
    DeclaredType self = adapter == JdkStreamAdapter.INSTANCE ? type : type.narrow(adapter.type());
    if (self == null) {
      throw EncodingException.wrongType(adapter.type(), type);
    }
    DeclaredPosition[] parts =
        adapter.parts(self).stream().map(positions::of).toArray(DeclaredPosition[]::new);
    if (BuiltInAdapters.code(adapter) != BuiltInAdapters.NONE) {
      return new Binding(adapter, parts, true, "");
    }
    boolean trusted =
        declared.containsValue(Classes.elementClass(adapter.type()))
            || positions.trusts(adapter.type());
    return new Binding(adapter, parts, trusted, Fingerprint.label(adapter.type()));
  }
}
