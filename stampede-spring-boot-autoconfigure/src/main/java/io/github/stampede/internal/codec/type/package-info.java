/**
 * What every serializer knows of classes: declared types, fields, versions, and which may be
 * loaded.
 */
@NullMarked
package io.github.stampede.internal.codec.type;

import org.jspecify.annotations.NullMarked;
