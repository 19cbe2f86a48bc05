package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.observe.ManagerMonitor;
import io.github.stampede.internal.observe.ObservedManager;
import io.github.stampede.internal.observe.Protections;
import io.github.stampede.internal.warm.Warmers;
import java.util.List;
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
    List<ObservedManager> running = monitor.managers();
    RequestParameters request =
        new RequestParameters(
            running, protections, cacheManager, cache, key, keyPrefix, null, tenant, prefix);
    KeyPrivacy.View view = privacy.viewOf(caller);
    return answer(
        () -> {
          if ("keys".equals(show) && key == null) {
            return KeyList.of(request, cursor, view);
          }
          if (keyPrefix != null || cursor != null) {
            throw EndpointException.badRequest(
                "'keyPrefix' and 'cursor' go with show=keys, which takes no 'key'.");
          }
          if ("value".equals(show)) {
            return showValue(caller, request);
          }
          if (show != null) {
            throw EndpointException.badRequest(
                "'show' must be 'keys', without a 'key', or 'value', with one.");
          }
          if (key != null) {
            return KeyReport.of(request, view);
          }
          if (tenant != null || prefix != null) {
            throw EndpointException.badRequest(
                "'tenant' and 'prefix' need a 'key' or show=keys. A cache's report covers all tenants.");
          }
          if (cache == null) {
            return Overview.of(request, warmers, view);
          }
          return request.isOnlyOfUnprotected()
              ? ProtectionReport.Unprotected.of(request.unprotected().get(0))
              : CacheReport.of(request.cache(), protections, warmers, view);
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

  /** Carries out one of the actions that {@link ActionRunner} lists. */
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
    List<ObservedManager> running = monitor.managers();
    RequestParameters request =
        new RequestParameters(
            running, protections, cacheManager, cache, key, keyPrefix, tag, tenant, prefix);
    return answer(() -> new Message(perform(caller, actions.named(action), request)));
  }

  private ValueReport showValue(SecurityContext caller, RequestParameters request) {
    ValueReport report = ValueReport.of(request, valuePrivacy.viewOf(caller));
    audit.write(caller, "show-value", request, "The value was shown.");
    return report;
  }

  private String perform(
      SecurityContext caller, ActionRunner.Action action, RequestParameters request) {
    requireActions();
    try {
      String outcome = action.perform(request);
      audit.write(caller, action.name(), request, outcome);
      return outcome;
    } catch (EndpointException refusal) {
      if (refusal.status() == WebEndpointResponse.STATUS_SERVICE_UNAVAILABLE) {
        // It may take effect all the same.
        audit.write(caller, action.name(), request, refusal.reason());
      }
      throw refusal;
    }
  }

  void requireActions() {
    if (readOnly) {
      throw EndpointException.notAllowed(
          "Actions need management.endpoint.stampede.access=unrestricted.");
    }
  }

  // Methods, since an application's aspect may put this bean behind a proxy, whose fields are null.
  KeyPrivacy privacy() {
    return privacy;
  }

  KeyPrivacy valuePrivacy() {
    return valuePrivacy;
  }

  static WebEndpointResponse<OperationResponseBody> answer(Supplier<OperationResponseBody> body) {
    try {
      return new WebEndpointResponse<>(body.get());
    } catch (EndpointException refusal) {
      return new WebEndpointResponse<>(new Message(refusal.reason()), refusal.status());
    }
  }

  record Message(String message) implements OperationResponseBody {}
}
