package io.github.stampede.internal.settings;

/** A property that was understood, and its value. */
record Assignment(Property property, Target target, Layer value) {}
