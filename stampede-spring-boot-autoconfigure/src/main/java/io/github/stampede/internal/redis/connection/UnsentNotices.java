package io.github.stampede.internal.redis.connection;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Takes a script's reply, and first publishes what the script was not allowed to. ElastiCache
 * Serverless refuses a script any channel outside its slot, yet takes a plain {@code PUBLISH}.
 * Without this, no waiter is woken in {@code LimitedScriptsTest}.
 */
final class UnsentNotices implements Consumer<@Nullable Object> {
  private final ConnectionContext context;
  private final Breaker primary;
  private final Consumer<@Nullable Object> onReply;
  private int open;
  private @Nullable NoReply lost;

  UnsentNotices(ConnectionContext context, Breaker primary, Consumer<@Nullable Object> onReply) {
    this.context = context;
    this.primary = primary;
    this.onReply = onReply;
  }

  @Override
  public void accept(@Nullable Object reply) {
    if (reply instanceof List<?> elements
        && !elements.isEmpty()
        && elements.get(elements.size() - 1) instanceof List<?> unsent) {
      List<?> own = elements.subList(0, elements.size() - 1);
      List<Command> commands = new ArrayList<>();
      for (int i = 0; i < unsent.size(); i += 2) {
        List<byte[]> notice = List.of((byte[]) unsent.get(i), (byte[]) unsent.get(i + 1));
        commands.add(primary.keyless(Command.Verb.PUBLISH, notice, sent -> published(sent, own)));
      }
      open = commands.size();
      context.commands().send(commands);
    } else {
      onReply.accept(reply);
    }
  }

  private void published(@Nullable Object outcome, List<?> reply) {
    if (outcome instanceof ErrorReply refusal) {
      context.log().publishRefused(Resp.asText(context.channel()), refusal);
    } else if (outcome instanceof NoReply none) {
      // The script has run, whatever became of this command.
      lost = new NoReply(NoReply.Reason.LOST, none.cause());
    }
    if (--open == 0) {
      onReply.accept(lost != null ? lost : reply);
    }
  }
}
