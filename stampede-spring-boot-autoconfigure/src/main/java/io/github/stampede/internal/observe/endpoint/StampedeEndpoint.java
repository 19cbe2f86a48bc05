package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.observe.ManagerMonitor;
import io.github.stampede.internal.observe.Protections;
import io.github.stampede.internal.warm.Warmers;
import java.util.function.Supplier;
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
public class StampedeEndpoint {
  private final ManagerMonitor monitor;
  private final Protections protections;
  private final Warmers warmers;
  private final ActionRunner actions;
  private final KeyPrivacy privacy;
  private final AuditLog audit;
  private final boolean readOnly;

  public StampedeEndpoint(
      ManagerMonitor monitor,
      Protections protections,
      Warmers warmers,
      KeyPrivacy privacy,
      boolean readOnly) {
    this.readOnly = readOnly;
    this.protections = protections;
    this.monitor = monitor;
    this.warmers = warmers;
    this.actions = new ActionRunner(warmers);
    this.privacy = privacy;
    this.audit = new AuditLog(privacy);
  }

  /** Describes all caches, one cache, or one key. */
  @ReadOperation
  public WebEndpointResponse<OperationResponseBody> describe(
      SecurityContext caller,
      @Nullable String cacheManager,
      @Nullable String cache,
      @Nullable String key,
      @Nullable String tenant,
      @Nullable String prefix) {
    RequestParameters selection =
        new RequestParameters(
            monitor.managers(), protections, cacheManager, cache, key, null, tenant, prefix);
    KeyPrivacy.View view = privacy.viewOf(caller);
    return answer(
        () -> {
          if (key != null) {
            return KeyReport.of(selection, view);
          }
          if (tenant != null || prefix != null) {
            throw BadRequestException.badRequest(
                "'tenant' and 'prefix' need a 'key'. A cache's report covers all tenants.");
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
      @Nullable String prefix) {
    return describe(caller, cacheManager, cache, key, tenant, prefix);
  }

  /** Carries out an {@link EndpointAction}. */
  @WriteOperation
  public WebEndpointResponse<OperationResponseBody> act(
      SecurityContext caller,
      @Nullable String action,
      @Nullable String cacheManager,
      @Nullable String cache,
      @Nullable String key,
      @Nullable String tag,
      @Nullable String tenant,
      @Nullable String prefix) {
    RequestParameters selection =
        new RequestParameters(
            monitor.managers(), protections, cacheManager, cache, key, tag, tenant, prefix);
    return answer(() -> new Message(perform(caller, EndpointAction.named(action), selection)));
  }

  private String perform(
      SecurityContext caller, EndpointAction action, RequestParameters selection) {
    if (readOnly) {
      throw BadRequestException.notAllowed(
          "Actions need management.endpoint.stampede.access=unrestricted.");
    }
    action.refuseExtras(selection);
    try {
      String outcome = actions.perform(action, selection);
      audit.write(caller.getPrincipal(), action, selection, outcome);
      return outcome;
    } catch (BadRequestException refusal) {
      if (refusal.status() == WebEndpointResponse.STATUS_SERVICE_UNAVAILABLE) {
        // It may take effect all the same.
        audit.write(caller.getPrincipal(), action, selection, refusal.reason());
      }
      throw refusal;
    }
  }

  private static WebEndpointResponse<OperationResponseBody> answer(
      Supplier<OperationResponseBody> body) {
    try {
      return new WebEndpointResponse<>(body.get());
    } catch (BadRequestException refusal) {
      return new WebEndpointResponse<>(new Message(refusal.reason()), refusal.status());
    }
  }

  record Message(String message) implements OperationResponseBody {}
}
