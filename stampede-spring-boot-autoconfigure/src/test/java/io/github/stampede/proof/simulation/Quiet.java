package io.github.stampede.proof.simulation;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.slf4j.LoggerFactory;

/** Silences the engine's warnings about the thousands of loads that fail or stick on purpose. */
final class Quiet implements BeforeAllCallback, AfterAllCallback {

  private final Logger engine = (Logger) LoggerFactory.getLogger("io.github.stampede.internal");
  private Level before;

  @Override
  public void beforeAll(ExtensionContext context) {
    before = engine.getLevel();
    engine.setLevel(Level.ERROR);
  }

  @Override
  public void afterAll(ExtensionContext context) {
    engine.setLevel(before);
  }
}
