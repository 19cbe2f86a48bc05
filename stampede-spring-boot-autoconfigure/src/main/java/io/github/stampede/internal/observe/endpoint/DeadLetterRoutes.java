package io.github.stampede.internal.observe.endpoint;

import io.github.stampede.internal.behind.DeadLetters;
import io.github.stampede.internal.behind.WriteBehindCache;
import io.github.stampede.internal.core.Key;
import io.github.stampede.internal.store.StoreException;
import java.util.List;
import java.util.function.Supplier;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;
import org.springframework.boot.actuate.endpoint.SecurityContext;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;
import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;
import org.springframework.boot.actuate.endpoint.web.annotation.EndpointWebExtension;
import org.springframework.lang.Nullable;

/**
 * {@code /actuator/stampede/{cache}/dead-letters}. It shares the endpoint's access, and its rules
 * for showing keys. Boot knows an optional parameter only by Spring's {@code Nullable}.
 */
@EndpointWebExtension(endpoint = StampedeEndpoint.class)
public class DeadLetterRoutes {
  private static final String SECTION = "dead-letters";
  private static final int MOST_LISTED = 100;

  record Listing(long count, List<Row> deadLetters) implements OperationResponseBody {}

  record Row(String id, @Nullable String key, @Nullable String tenant, String reason) {}

  private final StampedeEndpoint endpoint;
  private final Supplier<List<WriteBehindCache>> caches;

  public DeadLetterRoutes(StampedeEndpoint endpoint, Supplier<List<WriteBehindCache>> caches) {
    this.endpoint = endpoint;
    this.caches = caches;
  }

  /** Counts the dead letters, and lists up to a hundred. */
  @ReadOperation
  public WebEndpointResponse<OperationResponseBody> list(
      SecurityContext caller, @Selector String cache, @Selector String section) {
    KeyPrivacy.View view = endpoint.privacy().viewOf(caller);
    KeyPrivacy.View values = endpoint.valuePrivacy().viewOf(caller);
    return answer(
        () -> {
          DeadLetters letters = lettersOf(cache, section);
          return new Listing(
              letters.count(),
              letters.list(MOST_LISTED).stream().map(letter -> row(letter, view, values)).toList());
        });
  }

  /** Replays or discards the letter with that id, or all of them. */
  @WriteOperation
  public WebEndpointResponse<OperationResponseBody> resolve(
      SecurityContext caller,
      @Selector String cache,
      @Selector String section,
      @Nullable String action,
      @Nullable String id) {
    return answer(
        () -> {
          endpoint.requireActions();
          String outcome = perform(lettersOf(cache, section), action, id);
          AuditLog.writeForCache(caller, action, cache, outcome);
          return new StampedeEndpoint.Message(outcome);
        });
  }

  private static String perform(DeadLetters letters, @Nullable String action, @Nullable String id) {
    boolean replay = "replay".equals(action);
    if (!replay && !"discard".equals(action)) {
      throw EndpointException.badRequest("'action' must be replay or discard.");
    }
    if (id == null && !replay) {
      // A misspelt parameter must not delete them all.
      throw EndpointException.badRequest("discard needs an 'id': that of a dead letter, or all.");
    }
    String only = "all".equals(id) ? null : id;
    long count = replay ? letters.replay(only) : letters.discard(only);
    if (only != null && count == 0) {
      throw EndpointException.notFound(
          "No dead letter has that id. A later put of its key may have replaced it.");
    }
    return "%s %d dead letter(s).".formatted(replay ? "Replayed" : "Discarded", count);
  }

  private DeadLetters lettersOf(String cache, String section) {
    if (!section.equals(SECTION)) {
      throw EndpointException.notFound("The only path below a cache is " + SECTION + ".");
    }
    return caches.get().stream()
        .filter(each -> each.name().equals(cache))
        .findFirst()
        .orElseThrow(
            () -> EndpointException.notFound("No cache of that name has a StampedeWriter."))
        .deadLetters();
  }

  /**
   * A database's message often quotes the row, so it is shown only to who may see keys and values.
   */
  private static Row row(
      DeadLetters.DeadLetter letter, KeyPrivacy.View view, KeyPrivacy.View values) {
    Key key = letter.key();
    String shown = key == null ? null : view.key(key);
    boolean hidden = key == null || !key.text().equals(shown) || !values.isShown();
    return new Row(
        letter.id(),
        shown,
        letter.tenant(),
        hidden ? letter.reason().split(":", 2)[0] : letter.reason());
  }

  private static WebEndpointResponse<OperationResponseBody> answer(
      Supplier<OperationResponseBody> body) {
    return StampedeEndpoint.answer(
        () -> {
          try {
            return body.get();
          } catch (StoreException e) {
            throw EndpointException.unavailable("Redis is not answering. Try again.");
          }
        });
  }
}
