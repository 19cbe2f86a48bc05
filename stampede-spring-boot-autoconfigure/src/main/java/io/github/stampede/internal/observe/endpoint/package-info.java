/** The Actuator endpoint: its reports and its actions. */
@NullMarked
package io.github.stampede.internal.observe.endpoint;

import org.jspecify.annotations.NullMarked;
