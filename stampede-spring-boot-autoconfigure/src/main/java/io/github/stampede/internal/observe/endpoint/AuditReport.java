package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.audit.AuditFindings;
import io.github.stampede.internal.audit.AuditResult;
import io.github.stampede.internal.audit.Auditor;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a cache's audits have found on this node.
 *
 * @param notAudited why, by method
 * @param staleEntries the latest, newest first
 */
record AuditReport(
    long agreed,
    long stale,
    long inconclusive,
    Map<String, Long> inconclusiveReasons,
    Map<String, String> notAudited,
    List<StaleEntry> staleEntries) {

  record StaleEntry(
      String key, String method, @Nullable Long ageMillis, List<String> paths, String foundAt) {
    static StaleEntry of(AuditFindings.Stale stale, KeyPrivacy.View view) {
      Long age = stale.age() == null ? null : stale.age().toMillis();
      return new StaleEntry(
          view.key(stale.key()), stale.method(), age, stale.paths(), stale.foundAt().toString());
    }
  }

  /** Null while the audit is off. */
  static @Nullable AuditReport of(Auditor auditor, KeyPrivacy.View view) {
    if (!auditor.isOn()) {
      return null;
    }
    AuditFindings findings = auditor.findings();
    return new AuditReport(
        findings.count(AuditResult.AGREED),
        findings.count(AuditResult.STALE),
        findings.count(AuditResult.INCONCLUSIVE),
        findings.reasons(),
        findings.skipped(),
        findings.latest().stream().map(stale -> StaleEntry.of(stale, view)).toList());
  }
}
