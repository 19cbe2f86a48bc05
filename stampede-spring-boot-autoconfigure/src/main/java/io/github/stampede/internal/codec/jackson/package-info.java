/** Values as JSON with field names, by Jackson 2 or 3. */
@NullMarked
package io.github.stampede.internal.codec.jackson;

import org.jspecify.annotations.NullMarked;
