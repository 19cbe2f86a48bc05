package io.github.stampede.internal.spring;

import java.io.Serializable;

/** What the tests cache. */
record Product(String id, int version) implements Serializable {}
