package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.core.TenantScope;
import java.util.Set;
import org.springframework.boot.actuate.endpoint.SanitizableData;
import org.springframework.boot.actuate.endpoint.Sanitizer;
import org.springframework.boot.actuate.endpoint.SecurityContext;
import org.springframework.boot.actuate.endpoint.Show;

/** Who may see keys and tags, or values, which often hold personal data. */
public record KeyPrivacy(Show show, Set<String> roles, Sanitizer sanitizer) {

  View viewOf(SecurityContext caller) {
    return new View(show.isShown(caller, roles) ? Show.ALWAYS : Show.NEVER, sanitizer);
  }

  /** The log shows keys only if everyone may see them. */
  public View viewOfLog() {
    return viewOf(SecurityContext.NONE);
  }

  /** Keys and tags as one reader gets them. */
  public record View(Show show, Sanitizer sanitizer) {
    boolean isShown() {
      return show == Show.ALWAYS;
    }

    /** Whether a {@code SanitizingFunction} hides whatever has that name. */
    boolean hides(String name) {
      return sanitize(name, "").equals(SanitizableData.SANITIZED_VALUE);
    }

    String key(Key key) {
      return sanitize("stampede.keys." + TenantScope.nameOf(key.cache()), key.text());
    }

    public String tag(String tag) {
      return sanitize("stampede.tags", tag);
    }

    String sanitize(String name, String text) {
      Object shown = sanitizer.sanitize(new SanitizableData(null, name, text), isShown());
      return shown == null ? SanitizableData.SANITIZED_VALUE : shown.toString();
    }
  }
}
