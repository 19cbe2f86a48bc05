package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.observe.ManagerMonitor;
import io.github.stampede.internal.observe.Protections;
import io.github.stampede.internal.warm.Warmers;
import java.util.function.Supplier;
import org.springframework.aot.hint.annotation.RegisterReflectionForBinding;
import org.springframework.boot.actuate.endpoint.Access;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;
import org.springframework.boot.actuate.endpoint.SecurityContext;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;
import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;
import org.springframework.boot.actuate.endpoint.web.annotation.WebEndpoint;
import org.springframework.lang.Nullable;

/**
 * {@code /actuator/stampede}. Boot 3.5 knows an optional parameter only by Spring's {@code
 * Nullable}. All are optional, so that a missing one gets a message of ours.
 */
@WebEndpoint(id = "stampede", defaultAccess = Access.READ_ONLY)
@RegisterReflectionForBinding({
  Overview.class,
  KeyReport.class,
  KeyList.class,
  ValueReport.class,
  DeadLetterRoutes.Listing.class,
  StampedeEndpoint.Message.class
})
public class StampedeEndpoint {
  private final ManagerMonitor monitor;
  private final Protections protections;
  private final Warmers warmers;
  private final ActionRunner actions;
  private final KeyPrivacy privacy;
  private final KeyPrivacy valuePrivacy;
  private final AuditLog audit;
  private final boolean readOnly;

  public StampedeEndpoint(
      ManagerMonitor monitor,
      Protections protections,
      Warmers warmers,
      KeyPrivacy privacy,
      KeyPrivacy valuePrivacy,
      boolean readOnly) {
    this.readOnly = readOnly;
    this.protections = protections;
    this.monitor = monitor;
    this.warmers = warmers;
    this.actions = new ActionRunner(warmers);
    this.privacy = privacy;
    this.valuePrivacy = valuePrivacy;
    this.audit = new AuditLog(privacy);
  }

  /** Describes all caches, one cache, or one key; or else does what {@code show} says. */
  @ReadOperation
  public WebEndpointResponse<OperationResponseBody> describe(
      SecurityContext caller,
      @Nullable String cacheManager,
      @Nullable String cache,
      @Nullable String key,
      @Nullable String tenant,
      @Nullable String prefix,
      @Nullable String show,
      @Nullable String keyPrefix,
      @Nullable String cursor) {
    RequestParameters selection =
        new RequestParameters(
            monitor.managers(),
            protections,
            cacheManager,
            cache,
            key,
            keyPrefix,
            null,
            tenant,
            prefix);
    KeyPrivacy.View view = privacy.viewOf(caller);
    return answer(
        () -> {
          if ("keys".equals(show) && key == null) {
            return KeyList.of(selection, cursor, view);
          }
          if (keyPrefix != null || cursor != null) {
            throw BadRequestException.badRequest(
                "'keyPrefix' and 'cursor' go with show=keys, which takes no 'key'.");
          }
          if ("value".equals(show)) {
            return showValue(caller, selection);
          }
          if (show != null) {
            throw BadRequestException.badRequest(
                "'show' must be 'keys', without a 'key', or 'value', with one.");
          }
          if (key != null) {
            return KeyReport.of(selection, view);
          }
          if (tenant != null || prefix != null) {
            throw BadRequestException.badRequest(
                "'tenant' and 'prefix' need a 'key' or show=keys. A cache's report covers all tenants.");
          }
          if (cache == null) {
            return Overview.of(selection, warmers, view);
          }
          return selection.isOnlyOfUnprotected()
              ? ProtectionReport.Unprotected.of(selection.unprotected().get(0))
              : CacheReport.of(selection.cache(), protections, warmers, view);
        });
  }

  /** The same, for a cache whose name can be a path segment. */
  @ReadOperation
  public WebEndpointResponse<OperationResponseBody> describeCache(
      SecurityContext caller,
      @Selector String cache,
      @Nullable String cacheManager,
      @Nullable String key,
      @Nullable String tenant,
      @Nullable String prefix,
      @Nullable String show,
      @Nullable String keyPrefix,
      @Nullable String cursor) {
    return describe(caller, cacheManager, cache, key, tenant, prefix, show, keyPrefix, cursor);
  }

  /** Carries out an {@link EndpointAction}. */
  @WriteOperation
  public WebEndpointResponse<OperationResponseBody> act(
      SecurityContext caller,
      @Nullable String action,
      @Nullable String cacheManager,
      @Nullable String cache,
      @Nullable String key,
      @Nullable String keyPrefix,
      @Nullable String tag,
      @Nullable String tenant,
      @Nullable String prefix) {
    RequestParameters selection =
        new RequestParameters(
            monitor.managers(),
            protections,
            cacheManager,
            cache,
            key,
            keyPrefix,
            tag,
            tenant,
            prefix);
    return answer(() -> new Message(perform(caller, EndpointAction.named(action), selection)));
  }

  private ValueReport showValue(SecurityContext caller, RequestParameters selection) {
    ValueReport report = ValueReport.of(selection, valuePrivacy.viewOf(caller));
    audit.write(caller.getPrincipal(), "show-value", selection, "The value was shown.");
    return report;
  }

  private String perform(
      SecurityContext caller, EndpointAction action, RequestParameters selection) {
    requireActions();
    action.refuseExtras(selection);
    try {
      String outcome = actions.perform(action, selection);
      audit.write(caller.getPrincipal(), action.label(), selection, outcome);
      return outcome;
    } catch (BadRequestException refusal) {
      if (refusal.status() == WebEndpointResponse.STATUS_SERVICE_UNAVAILABLE) {
        // It may take effect all the same.
        audit.write(caller.getPrincipal(), action.label(), selection, refusal.reason());
      }
      throw refusal;
    }
  }

  void requireActions() {
    if (readOnly) {
      throw BadRequestException.notAllowed(
          "Actions need management.endpoint.stampede.access=unrestricted.");
    }
  }

  KeyPrivacy valuePrivacy() {
    return valuePrivacy;
  }

  KeyPrivacy privacy() {
    return privacy;
  }

  static WebEndpointResponse<OperationResponseBody> answer(Supplier<OperationResponseBody> body) {
    try {
      return new WebEndpointResponse<>(body.get());
    } catch (BadRequestException refusal) {
      return new WebEndpointResponse<>(new Message(refusal.reason()), refusal.status());
    }
  }

  record Message(String message) implements OperationResponseBody {}
}
