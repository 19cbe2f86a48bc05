/**
 * Values as JSON with field names, by Jackson 2 or 3.
 *
 * <p>The mapper is a copy of the only or the primary bean, Jackson 3 before Jackson 2, or else a
 * standard one. It decides what is kept: a time zone may become UTC, and a getter may load a lazy
 * association. {@code Cache.get(key)} declares no type, so it finds such JSON only once this node
 * has used the declared type that it names.
 */
@NullMarked
package io.github.stampede.internal.codec.jackson;

import org.jspecify.annotations.NullMarked;
