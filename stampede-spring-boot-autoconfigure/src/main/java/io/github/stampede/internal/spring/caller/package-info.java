/** Who is calling and how they wait: on a thread, on a future or by subscription. */
@NullMarked
package io.github.stampede.internal.spring.caller;

import org.jspecify.annotations.NullMarked;
