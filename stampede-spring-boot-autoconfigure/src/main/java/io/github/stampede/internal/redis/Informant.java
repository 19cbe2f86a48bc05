package io.github.stampede.internal.redis;

import io.github.stampede.internal.store.StoreException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A server that is asked where the primaries are, over a connection that is made when needed. */
final class Informant {
  private final Context context;
  private final Address address;
  private final Runnable onFailure;
  private @Nullable Session session;
  private @Nullable Throwable failure;

  Informant(Context context, Address address, Runnable onFailure) {
    this.context = context;
    this.address = address;
    this.onFailure = onFailure;
  }

  Address address() {
    return address;
  }

  /** Why the last question went unanswered, if it did. */
  @Nullable Throwable failure() {
    return failure;
  }

  /** Asks, unless an answer is still owed. An answer that makes the taker throw is a failure. */
  void ask(Command question, Consumer<@Nullable Object> taker) {
    if (session != null && session.isHopeless()) {
      session.lost(new StoreException("no answer from " + address, null));
    }
    if (session == null || session.isClosed()) {
      session = new Session(context, address, (ended, cause) -> fail(cause));
    }
    if (session.backlog() == 0) {
      session.ask(
          question,
          reply -> {
            if (reply instanceof ErrorReply refusal) {
              throw refusal.toException();
            }
            failure = null;
            taker.accept(reply);
          });
    }
  }

  void close() {
    failure = null;
    if (session != null) {
      session.close();
    }
  }

  private void fail(Throwable cause) {
    failure = cause;
    onFailure.run();
  }
}
