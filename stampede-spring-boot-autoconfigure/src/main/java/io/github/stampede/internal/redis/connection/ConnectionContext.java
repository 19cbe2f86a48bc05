package io.github.stampede.internal.redis.connection;

import io.github.stampede.internal.core.Clock;
import io.github.stampede.internal.store.Notice;
import java.util.List;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.Consumer;

/** What the parts of one connection to Redis share. */
record ConnectionContext(
    RedisCommands commands,
    ScheduledExecutorService loop,
    PauseAwareClock timer,
    Clock clock,
    Activity activity,
    OutageLog log,
    RedisNames names,
    Consumer<Notice> listener) {

  byte[] channel() {
    return names.channel(commands.database());
  }

  /** Sends a command of the connection's own, which no breaker or queue holds back. */
  void send(Command command) {
    commands.send(List.of(command));
  }

  void announce(Notice notice) {
    try {
      listener.accept(notice);
    } catch (RuntimeException e) {
      log.bug(e);
    }
  }
}
