package io.github.stampede.internal.spring;

import io.github.stampede.internal.engine.Engine;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;

/** What the caches of one manager share. */
public final class SpringSupport {
  private final Engine engine;

  private SpringSupport(Engine engine) {
    this.engine = engine;
  }

  public static SpringSupport create(Engine engine, @Nullable BeanFactory beans) {
    return new SpringSupport(engine);
  }

  public void evictTag(String tag) {
    engine.writes().evictTag(tag).join();
  }
}
