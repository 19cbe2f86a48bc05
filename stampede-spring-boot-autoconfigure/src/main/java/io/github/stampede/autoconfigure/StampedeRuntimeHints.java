package io.github.stampede.autoconfigure;

import io.github.stampede.internal.config.StampedeProperties;
import io.github.stampede.internal.spring.expression.Root;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.aot.hint.BindingReflectionHintsRegistrar;
import org.springframework.aot.hint.MemberCategory;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.boot.context.properties.bind.BindableRuntimeHintsRegistrar;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.util.ReflectionUtils;

/** Tells Spring's AOT processing of the resources and reflection that every application needs. */
final class StampedeRuntimeHints implements RuntimeHintsRegistrar {
  @Override
  public void registerHints(RuntimeHints hints, @Nullable ClassLoader loader) {
    hints
        .resources()
        .registerPattern("io/github/stampede/internal/**/*.lua")
        .registerPattern("io/github/stampede/internal/codec/json.zdict");
    BindableRuntimeHintsRegistrar.forTypes(StampedeProperties.class).registerHints(hints);
    // Each setting reads its default through the records' accessors.
    new BindingReflectionHintsRegistrar()
        .registerReflectionHints(hints.reflection(), StampedeProperties.class);
    hints
        .reflection()
        .registerType(Root.class, MemberCategory.INVOKE_PUBLIC_METHODS)
        .registerField(
            Objects.requireNonNull(ReflectionUtils.findField(SimpleKey.class, "params")));
  }
}
