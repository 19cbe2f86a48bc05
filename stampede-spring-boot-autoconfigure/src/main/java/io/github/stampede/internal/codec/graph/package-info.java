/**
 * The default serializer, which stores an object graph's fields as JSON arrays. Start at {@code
 * GraphSerializer}.
 *
 * <p>Strings, booleans, longs and null stand for themselves, as do scalars and enums in a field of
 * exactly their type. Anything else is an array of a tag and the contents. Fields have no names: a
 * record's are in order, and another class's are sorted by name, the superclass's first. The tag is
 * one of these:
 *
 * <ul>
 *   <li>A positive number, for a type in {@code BuiltInAdapters}.
 *   <li>{@code "name:fingerprint"}, for a class on its first use.
 *   <li>-1, -2 and so on, for the first or second class named earlier.
 *   <li>0, for a reference to an earlier object by its number.
 * </ul>
 *
 * <p>An immutable singleton stays that instance. Even where transient fields are stored, two kinds
 * are not. In a {@code Serializable} class, one that holds a service or something unstorable comes
 * back null. One named {@code hash}, {@code hashCode} or {@code cachedHashCode} comes back as zero.
 *
 * <p>A put may store a class that is not trusted, because a method that declares it can read it.
 * {@code Cache.get(key)} declares nothing, so it warns once and misses. A lazy basic field of a
 * bytecode-enhanced entity is refused even where associations are detached. {@code
 * jdk.serialFilter} applies to every Java serialization stream.
 */
@NullMarked
package io.github.stampede.internal.codec.graph;

import org.jspecify.annotations.NullMarked;
