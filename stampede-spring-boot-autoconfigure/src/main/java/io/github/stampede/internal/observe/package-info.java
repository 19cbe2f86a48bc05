/** Shows operators what the caches do, and lets them steer: meters, traces, endpoint, health. */
@NullMarked
package io.github.stampede.internal.observe;

import org.jspecify.annotations.NullMarked;
