package io.github.stampede.internal.audit;

/** How the audit of one entry ended. */
public enum AuditResult {
  AGREED,
  STALE,
  INCONCLUSIVE
}
