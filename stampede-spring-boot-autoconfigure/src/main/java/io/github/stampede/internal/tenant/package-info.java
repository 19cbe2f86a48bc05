/**
 * Keeps tenants apart: reads a call's tenant, computed key prefix and Redis target on the caller's
 * thread, and turns them into the scope of its cache names and tags.
 */
@NullMarked
package io.github.stampede.internal.tenant;

import org.jspecify.annotations.NullMarked;
