package io.github.stampede.internal.codec;

/** The only instance of its class. Its tag says it all. */
record SingletonForm(Object instance) implements Form {
  @Override
  public Class<?> type() {
    return instance.getClass();
  }

  @Override
  public boolean mutable() {
    return false;
  }

  @Override
  public void write(GraphWriter out, Object value, Slot[] parts) {}

  @Override
  public Object read(GraphReader in, Slot[] parts) {
    return instance;
  }
}
