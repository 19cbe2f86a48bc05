/**
 * Turns an application's key into a text that is the same on every JVM.
 *
 * <ul>
 *   <li>Keys that are equal and print alike have one text. A class that ignores case, outer spaces
 *       or a number's scale gets the lower-case, stripped spelling. One that normalises further
 *       gets the spelling of its {@code toString}.
 *   <li>A record leaves out the components that are null or a primitive's default. A field that is
 *       named like a hash code and equals {@code hashCode()} is left out too. If a field that
 *       counts has no stable form, the key's {@code toString} is used.
 *   <li>A field that {@code toString} leaves out or masks becomes {@code ~hash(...)}: 128 bits of a
 *       SHA-256 over the whole key. Booleans and enums are never hashed. The first release wrote
 *       such fields as they were, so each put and eviction also evicts that name.
 *   <li>A key whose text holds an identity hash, or that is nested more than 32 deep, is refused.
 * </ul>
 */
@NullMarked
package io.github.stampede.internal.key;

import org.jspecify.annotations.NullMarked;
