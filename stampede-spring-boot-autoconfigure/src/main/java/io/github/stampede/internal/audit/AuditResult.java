package io.github.stampede.internal.audit;

import java.util.Locale;

/** How the audit of one entry ended. */
public enum AuditResult {
  AGREED,
  STALE,
  INCONCLUSIVE;

  public String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
