package io.github.stampede.internal.codec.graph;

/** The only instance of its class. Only its tag is stored. */
record SingletonAdapter(Object instance) implements TypeAdapter {
  @Override
  public Class<?> type() {
    return instance.getClass();
  }

  @Override
  public boolean mutable() {
    return false;
  }

  @Override
  public void write(GraphWriter out, Object value, DeclaredPosition[] parts) {}

  @Override
  public Object read(GraphReader in, DeclaredPosition[] parts) {
    return instance;
  }
}
